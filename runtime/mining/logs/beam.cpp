#include "runtime/mining/logs/beam.hpp"

#include <algorithm>

#include "runtime/mining/logs/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::logs {
namespace {

struct Footprint {
  data::Truth points;
  std::int64_t size = 0;
  std::int64_t operators = 0;
  std::optional<Term> guard;  ///< Under different guards, equal rules grow apart with an `or`.

  /// A near copy with fewer operators is still of use, as it has more room to grow.
  bool supersedes(const Footprint& other) const {
    const auto [least, most] = std::minmax(size, other.size);
    if (guard != other.guard || operators > other.operators) return false;
    if (!is_most_of(least, most)) return false;
    const std::int64_t shared = (points & other.points).count();
    return is_most_of(shared, size + other.size - shared);
  }

  static bool is_most_of(std::int64_t part, std::int64_t whole) {
    return static_cast<double>(part) >= kTuning.most_overlap * static_cast<double>(whole);
  }
};

Rule filled(Rule rule, std::size_t slot, const Offer& offer) {
  rule[slot].term = offer.term;
  rule[slot].price = offer.price;
  return rule;
}

}  // namespace

/// An offer for the last link of one of a level's stems.
struct Beam::Candidate {
  std::size_t stem;
  Offer offer;
  double worth;

  Rule rule(const std::vector<Rule>& stems) const {
    return filled(stems[stem], stems[stem].size() - 1, offer);
  }
};

Beam::Beam(Table& table, Watch& watch, Limits limits, const data::Truth& covered, double beta)
    : table_(table),
      watch_(watch),
      limits_(limits),
      open_(~covered),
      judge_(table.sample().tally(open_ | covered), table.sample().tally(covered), beta) {}

Rated Beam::rate(Rule rule) {
  const double merit = judge_.merit(table_.sample().tally(table_.holds(rule) & open_));
  const double worth = merit - price_of(rule);
  return {std::move(rule), worth};
}

bool Beam::beats_chance(const Rule& rule) {
  return judge_.promise(table_.sample().tally(table_.holds(rule) & open_)) >
         kTuning.chance_factor * price_of(rule);
}

Opening Beam::open(const Rule& rule, std::size_t slot) {
  const data::Truth anyway = table_.holds(rule, slot, false) & open_;
  const std::int64_t spent = table_.operators(filled(rule, slot, {}));
  return {.points = positions(table_.holds(rule, slot, true) & open_ & ~anyway),
          .settled = table_.sample().tally(anyway),
          .may_be_temporal = slot < table_.guards() || spent < limits_.operators};
}

/// The merit that further conjuncts would give if they shut out every negative step, and no other.
double Beam::ceiling(const Opening& opening) const {
  Tally best = opening.settled;
  for (const std::uint32_t point : opening.points)
    best.positive += table_.sample().weights[point].positive;
  return judge_.merit(best);
}

/// `rule` with a blank link at its end, joined in each way that the limits allow.
std::vector<Rule> Beam::extensions(const Rule& rule) const {
  Rule longer = rule;
  longer.emplace_back();
  if (table_.operators(longer) > limits_.operators) return {};
  std::vector<Rule> stems{longer};
  if (limits_.alternatives && rule.size() > table_.guards()) {
    longer.back().is_alternative = true;
    stems.push_back(longer);
  }
  return stems;
}

std::vector<Rated> Beam::grow() {
  std::vector<Rated> found;
  std::vector<Rule> parents{Rule()};
  double best = -ir::kInfinity;
  for (std::int64_t idle = 0; idle < limits_.patience && !parents.empty() && !watch_.expired();) {
    const bool has_condition = parents.front().size() > table_.guards();
    parents = next_level(parents, found);
    const double before = best;
    for (const Rated& each : found) best = std::max(best, each.worth);
    idle = best > before || !has_condition ? 0 : idle + 1;
  }
  std::ranges::stable_sort(found, std::greater(), &Rated::worth);
  return found;
}

std::vector<Rule> Beam::next_level(const std::vector<Rule>& parents, std::vector<Rated>& found) {
  std::vector<Rule> stems;
  for (const Rule& parent : parents)
    std::ranges::move(extensions(parent), std::back_inserter(stems));
  if (stems.empty()) return {};
  const std::size_t slot = stems.front().size() - 1;

  double to_beat = worth_of_nothing();
  for (const Rated& each : found) to_beat = std::max(to_beat, each.worth);
  std::array<std::vector<Candidate>, 2> rankings;
  auto& [by_merit, by_promise] = rankings;
  watch_.begin_level(static_cast<std::int64_t>(slot), stems.size());
  for (std::size_t stem = 0; stem < stems.size() && !watch_.expired(); ++stem) {
    const double paid = price_of(stems[stem]);
    const auto enter = [&](const std::array<Offer, 2>& offers, std::vector<Candidate>& ranking) {
      for (const Offer& offer : offers) {
        if (offer.exists()) ranking.push_back({stem, offer, offer.worth - paid});
      }
    };
    const Opening opening = open(stems[stem], slot);
    if (!limits_.alternatives && ceiling(opening) - paid <= to_beat) continue;
    for (const Offers& offers : table_.scan(slot, opening, judge_)) {
      enter(offers.by_merit, by_merit);
      enter(offers.by_promise, by_promise);
    }
    watch_.finish_task();
    watch_.report(judge_.f_score({}));
  }
  if (by_merit.empty()) return {};
  for (auto& ranking : rankings)
    std::ranges::stable_sort(ranking, std::greater(), &Candidate::worth);

  found.push_back(polish(by_merit.front().rule(stems)));
  verbose(table_.context(), "term {}: the best of {} candidates is {}", slot + 1, by_merit.size(),
          table_.formula(found.back().rule));
  std::vector<Rule> picked = pick_diverse(stems, rankings);
  for (const Rule& rule : picked) found.push_back(rate(rule));
  return picked;
}

/// Takes from the two rankings in turn. Ranked by score alone, a beam fills with near copies of one
/// rule, and the rule that a further term would have made the best is not among them.
std::vector<Rule> Beam::pick_diverse(const std::vector<Rule>& stems,
                                     std::array<std::vector<Candidate>, 2>& rankings) {
  std::vector<Rule> picked;
  std::vector<Footprint> footprints;
  // An `or` gains by positive steps that its sides do not share, so then only those count.
  data::Truth compared = open_;
  for (std::size_t point = 0; limits_.alternatives && point < compared.rows(); ++point) {
    if (table_.sample().weights[point].positive == 0) compared.set(point, false);
  }
  const std::size_t tries = rankings[0].size() + rankings[1].size();
  for (std::size_t i = 0; i < tries && i / kTuning.most_tries < limits_.width; ++i) {
    if (picked.size() == limits_.width || watch_.expired()) break;
    Rule rule = rankings[i % 2][i / 2].rule(stems);
    Footprint footprint{table_.holds(rule) & compared, 0, table_.operators(rule)};
    if (limits_.alternatives && table_.guards() > 0) footprint.guard = rule.front().term;
    footprint.size = footprint.points.count();
    const auto supersedes = [&](const Footprint& other) { return other.supersedes(footprint); };
    if (extensions(rule).empty() || std::ranges::any_of(footprints, supersedes)) continue;
    picked.push_back(std::move(rule));
    footprints.push_back(std::move(footprint));
  }
  return picked;
}

Rated Beam::polish(Rule rule) {
  Rated best = rate(std::move(rule));
  for (bool improved = true; improved && !watch_.expired();) {
    improved = false;
    for (std::size_t slot = 0; slot < best.rule.size(); ++slot) {
      improved |= improve(best, best.rule, slot);
    }
    for (std::size_t slot = table_.guards(); slot < best.rule.size() && best.rule.size() > 1;
         ++slot) {
      Rule rest = best.rule;
      rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(slot));
      if (rest.size() > table_.guards()) rest[table_.guards()].is_alternative = false;
      if (Rated shorter = rate(std::move(rest)); shorter.worth > best.worth) {
        best = std::move(shorter);
        improved = true;
      }
    }
    for (const Rule& stem : extensions(best.rule)) improved |= improve(best, stem, stem.size() - 1);
  }
  return best;
}

/// Puts the best term into link `slot` of `rule`, and keeps the result if it beats `best`.
bool Beam::improve(Rated& best, Rule rule, std::size_t slot) {
  const Opening opening = open(rule, slot);
  Offer chosen;
  const auto consider = [&](const Offers& offers) {
    for (const Offer& offer : offers.by_merit) {
      if (offer.worth > chosen.worth) chosen = offer;
    }
  };
  for (const Offers& offers : table_.scan(slot, opening, judge_)) consider(offers);
  if (!chosen.exists()) return false;
  if (slot >= table_.guards()) {
    consider(table_.scan_near(Term(chosen.term), opening, judge_));
    if (slot < best.rule.size()) consider(table_.scan_near(best.rule[slot].term, opening, judge_));
  }
  Rated changed = rate(filled(std::move(rule), slot, chosen));
  if (changed.worth <= best.worth) return false;
  best = std::move(changed);
  return true;
}

}  // namespace forestl::mining::logs

#include "runtime/mining/learn/beam.hpp"

#include <algorithm>

#include "runtime/mining/learn/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

constexpr std::size_t kSlotsAtOnce = 32;
constexpr std::size_t kMostPolishedSlots = 256;

struct Extent {
  data::Truth points;
  std::int64_t size = 0;
  std::int64_t operators = 0;
  std::optional<Term> guard;  ///< Under different guards, equal rules grow apart with an `or`.

  /// A near copy with fewer operators is still of use, as it has more room to grow.
  bool supersedes(const Extent& other) const {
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

Rule filled(Rule rule, std::size_t place, const Split& split) {
  rule[place].term = split.term;
  rule[place].penalty = split.penalty;
  return rule;
}

void take_better(Split& chosen, const BestSplits& splits) {
  for (const Split& split : splits.by_quality) {
    if (split.objective > chosen.objective) chosen = split;
  }
}

}  // namespace

/// A split for the last literal of one of a level's prefixes.
struct Beam::Candidate {
  std::size_t prefix;
  Split split;
  double objective;

  Rule rule(const std::vector<Rule>& prefixes) const {
    return filled(prefixes[prefix], prefixes[prefix].size() - 1, split);
  }
};

Beam::Beam(TermIndex& index, SearchControl& control, Limits limits, const data::Truth& covered,
           Measure measure)
    : index_(index),
      control_(control),
      limits_(limits),
      open_(~covered),
      scorer_(index.sample().counts(open_ | covered), index.sample().counts(covered), measure) {}

ScoredRule Beam::rate(Rule rule) {
  const double quality = scorer_.quality(index_.sample().counts(index_.holds(rule) & open_));
  const double objective = quality - penalty_of(rule);
  return {std::move(rule), objective};
}

bool Beam::beats_chance(const Rule& rule) {
  return scorer_.correlation(index_.sample().counts(index_.holds(rule) & open_)) >
         kTuning.chance_factor * penalty_of(rule);
}

Slot Beam::open(const Rule& rule, std::size_t place) {
  FORESTL_ASSERT(place < rule.size());
  const data::Truth anyway = index_.holds(rule, place, false) & open_;
  const std::int64_t spent = index_.operators(filled(rule, place, {}));
  Slot slot(index_.sample(), index_.holds(rule, place, true) & open_ & ~anyway);
  slot.settled = index_.sample().counts(anyway);
  slot.may_be_temporal = place < index_.guards() || spent < limits_.operators;
  return slot;
}

/// The quality that further conjuncts would give if they shut out every negative step, and no
/// other.
double Beam::ceiling(const Slot& slot) const {
  return scorer_.quality(slot.settled + Counts{slot.counts.positive, 0});
}

/// `rule` with a blank literal at its end, joined in each way that the limits allow.
std::vector<Rule> Beam::extensions(const Rule& rule) const {
  Rule longer = rule;
  longer.emplace_back();
  if (index_.operators(longer) > limits_.operators) return {};
  std::vector<Rule> prefixes{longer};
  if (limits_.alternatives && rule.size() > index_.guards()) {
    longer.back().is_alternative = true;
    prefixes.push_back(longer);
  }
  return prefixes;
}

std::vector<ScoredRule> Beam::grow() {
  std::vector<ScoredRule> found;
  std::vector<Rule> parents{Rule()};
  double best = -ir::kInfinity;
  for (std::int64_t idle = 0; idle < limits_.patience && !parents.empty() && !control_.expired();) {
    const bool has_condition = parents.front().size() > index_.guards();
    parents = next_level(parents, found);
    const double before = best;
    for (const ScoredRule& each : found) best = std::max(best, each.objective);
    idle = best > before || !has_condition ? 0 : idle + 1;
  }
  std::ranges::stable_sort(found, std::greater(), &ScoredRule::objective);
  return found;
}

std::vector<Rule> Beam::next_level(const std::vector<Rule>& parents,
                                   std::vector<ScoredRule>& found) {
  std::vector<Rule> prefixes;
  for (const Rule& parent : parents)
    std::ranges::move(extensions(parent), std::back_inserter(prefixes));
  if (prefixes.empty()) return {};
  const std::size_t place = prefixes.front().size() - 1;

  double to_beat = objective_of_nothing();
  for (const ScoredRule& each : found) to_beat = std::max(to_beat, each.objective);
  std::array<std::vector<Candidate>, 2> rankings;
  auto& [by_quality, by_correlation] = rankings;
  control_.begin_level(static_cast<std::int64_t>(place), prefixes.size());
  for (std::size_t next = 0; next < prefixes.size() && !control_.expired();) {
    std::vector<std::size_t> numbers;
    std::vector<Slot> slots;
    for (; next < prefixes.size() && slots.size() < kSlotsAtOnce; ++next) {
      Slot slot = open(prefixes[next], place);
      control_.finish_task();
      if (!limits_.alternatives && ceiling(slot) - penalty_of(prefixes[next]) <= to_beat) continue;
      numbers.push_back(next);
      slots.push_back(std::move(slot));
    }
    const std::vector<std::vector<BestSplits>> scanned = index_.scan(place, slots, scorer_);
    for (std::size_t i = 0; i < slots.size(); ++i) {
      const double paid = penalty_of(prefixes[numbers[i]]);
      const auto enter = [&](const std::array<Split, 2>& splits, std::vector<Candidate>& ranking) {
        for (const Split& split : splits) {
          if (split.exists()) ranking.push_back({numbers[i], split, split.objective - paid});
        }
      };
      for (const BestSplits& splits : scanned[i]) {
        enter(splits.by_quality, by_quality);
        enter(splits.by_correlation, by_correlation);
      }
    }
    control_.report(scorer_.score({}));
  }
  if (by_quality.empty()) return {};
  for (auto& ranking : rankings)
    std::ranges::stable_sort(ranking, std::greater(), &Candidate::objective);

  found.push_back(polish(by_quality.front().rule(prefixes)));
  verbose(index_.context(), "level {}: the best of {} candidates, polished, is {}", place + 1,
          by_quality.size(), index_.formula(found.back().rule));
  std::vector<Rule> picked = pick_diverse(prefixes, rankings);
  for (const Rule& rule : picked) found.push_back(rate(rule));
  return picked;
}

/// Takes from the two rankings in turn. Ranked by score alone, a beam fills with near copies of one
/// rule, and the rule that a further term would have made the best is not among them.
std::vector<Rule> Beam::pick_diverse(const std::vector<Rule>& prefixes,
                                     std::array<std::vector<Candidate>, 2>& rankings) {
  std::vector<Rule> picked;
  std::vector<Extent> extents;
  // An `or` gains by positive steps that its sides do not share, so then only those count.
  data::Truth compared = open_;
  for (std::size_t point = 0; limits_.alternatives && point < compared.rows(); ++point) {
    if (index_.sample().weights[point].positive == 0) compared.set(point, false);
  }
  const std::size_t tries = rankings[0].size() + rankings[1].size();
  for (std::size_t i = 0; i < tries && i / kTuning.most_tries < limits_.width; ++i) {
    if (picked.size() == limits_.width || control_.expired()) break;
    Rule rule = rankings[i % 2][i / 2].rule(prefixes);
    Extent extent{index_.holds(rule) & compared, 0, index_.operators(rule)};
    if (limits_.alternatives && index_.guards() > 0) extent.guard = rule.front().term;
    extent.size = extent.points.count();
    const auto supersedes = [&](const Extent& other) { return other.supersedes(extent); };
    if (extensions(rule).empty() || std::ranges::any_of(extents, supersedes)) continue;
    picked.push_back(std::move(rule));
    extents.push_back(std::move(extent));
  }
  return picked;
}

ScoredRule Beam::polish(Rule rule) {
  ScoredRule best = rate(std::move(rule));
  for (bool improved = true; improved && !control_.expired();) {
    improved = false;
    for (std::size_t place = 0; place < best.rule.size(); ++place) {
      improved |= improve(best, best.rule, place);
    }
    for (std::size_t place = index_.guards(); place < best.rule.size() && best.rule.size() > 1;
         ++place) {
      Rule rest = best.rule;
      rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(place));
      if (rest.size() > index_.guards()) rest[index_.guards()].is_alternative = false;
      if (ScoredRule shorter = rate(std::move(rest)); shorter.objective > best.objective) {
        best = std::move(shorter);
        improved = true;
      }
    }
    for (const Rule& prefix : extensions(best.rule))
      improved |= improve(best, prefix, prefix.size() - 1);
  }
  return best;
}

/// Polishing comes back to the same slots again and again, from level to level.
Split Beam::best_split(std::size_t place, const Slot& slot) {
  if (polished_.size() == kMostPolishedSlots) polished_.clear();
  const auto [entry, is_new] =
      polished_.try_emplace({place < index_.guards(), slot.may_be_temporal, slot.settled.positive,
                             slot.settled.negative, slot.points});
  if (is_new) {
    for (const BestSplits& splits : index_.scan(place, slot, scorer_))
      take_better(entry->second, splits);
  }
  return entry->second;
}

/// Puts the best term into literal `place` of `rule`, and keeps the result if it beats `best`.
bool Beam::improve(ScoredRule& best, Rule rule, std::size_t place) {
  const Slot slot = open(rule, place);
  Split chosen = best_split(place, slot);
  if (!chosen.exists()) return false;
  if (place >= index_.guards()) {
    take_better(chosen, index_.scan_near(Term(chosen.term), slot, scorer_));
    if (place < best.rule.size()) {
      take_better(chosen, index_.scan_near(best.rule[place].term, slot, scorer_));
    }
  }
  ScoredRule changed = rate(filled(std::move(rule), place, chosen));
  if (changed.objective <= best.objective) return false;
  best = std::move(changed);
  return true;
}

}  // namespace forestl::mining::learn

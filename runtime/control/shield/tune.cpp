#include "runtime/control/shield/tune.hpp"

#include <algorithm>

#include "runtime/control/shield/cma.hpp"
#include "runtime/control/shield/tuning.hpp"

namespace forestl::control {
namespace {

/// With more, the strategy would learn nothing in its few generations. The newest rules come first.
constexpr std::size_t kMostDimensions = 40;
constexpr int kMostClimbs = 4;

/// The numbers of one condition, as coordinates of the strategy: one for its threshold, and one for
/// each of its `tilts`.
struct Coordinates {
  std::size_t rule = 0;
  std::size_t condition = 0;
  const Sample* sample = nullptr;
  Form form;
  Point anchor;
  double step = 0;
  std::vector<Form> tilts;
};

Coordinates coordinates_of(const Layout& layout, const Survey& survey, const Variant& variant,
                           std::size_t number, std::size_t i, bool turns) {
  const Rule& rule = variant.shield[number];
  const Sample& sample = survey.samples[layout.family_of(rule)];
  Coordinates result{number, i, &sample, sample.form(rule, i)};
  const bool is_new = number + variant.new_rules >= variant.shield.size();
  result.step = (is_new ? kTuning.new_step : kTuning.old_step) * sample.deviation(result.form);
  const Feature& first = layout.features()[result.form.front().feature];
  // A smaller step would change nothing.
  if (result.form.size() == 1 && first.kind == Feature::Kind::Whole)
    result.step = std::max(result.step, 0.3);
  if (!turns || result.form.size() == 1) return result;
  result.anchor = sample.anchor(rule, i);
  for (std::size_t axis = 0; axis < result.form.size(); ++axis) {
    Form unit = result.form;
    for (std::size_t term = 0; term < unit.size(); ++term)
      unit[term].coefficient = term == axis ? 1 : 0;
    result.tilts.push_back(sample.whitened(unit));
  }
  return result;
}

Shield shield_at(const Layout& layout, Shield shield, std::span<const Coordinates> all,
                 std::span<const double> numbers) {
  auto next = numbers.begin();
  for (const Coordinates& own : all) {
    Rule& rule = shield[own.rule];
    double threshold = rule.conditions[own.condition].threshold + own.step * *next++;
    Form form = own.form;
    for (const Form& tilt : own.tilts) {
      const double size = own.step * *next++ / 2;
      for (std::size_t i = 0; i < form.size(); ++i)
        form[i].coefficient += size * tilt[i].coefficient;
      threshold += size * value_at(tilt, own.anchor);
    }
    own.sample->set_form(rule, own.condition, std::move(form));
    set_threshold(layout, rule, own.condition, threshold);
  }
  return shield;
}

/// The conditions next to number `i` of `rule`. None unless its thresholds come in steps.
std::vector<Inequality> neighbours_of(const Layout& layout, const Rule& rule, std::size_t i) {
  const Inequality& own = rule.conditions[i];
  if (own.terms.size() != 1 || (i == 0 && rule.slope != 0)) return {};
  const auto [number, sign] = own.terms.front();
  const Feature& feature = layout.features()[number];
  std::vector<Inequality> neighbours;
  if (feature.domain.empty()) {
    if (feature.kind != Feature::Kind::Whole) return {};
    for (const double step : {-2, -1, 1, 2})
      neighbours.push_back({own.terms, own.threshold + step, own.is_strict});
    return neighbours;
  }
  const auto place =
      std::ranges::find(feature.domain, sign * own.threshold) - feature.domain.begin();
  for (auto j = std::max<std::ptrdiff_t>(place - 1, 0);
       j < std::min(place + 2, std::ssize(feature.domain)); ++j) {
    for (const bool is_strict : {false, true}) {
      neighbours.push_back(
          {own.terms, sign * feature.domain[static_cast<std::size_t>(j)], is_strict});
    }
  }
  std::erase(neighbours, own);
  return neighbours;
}

/// Hill climbing on the thresholds that come in steps, which the strategy would mostly miss.
Shield climb_steps(Trials& trials, Shield shield) {
  for (int climb = 0; climb < kMostClimbs; ++climb) {
    std::vector<Shield> candidates{shield};
    for (std::size_t number = 0; number < shield.size(); ++number) {
      for (std::size_t i = 0; i < shield[number].conditions.size(); ++i) {
        for (const Inequality& condition : neighbours_of(trials.layout(), shield[number], i)) {
          candidates.emplace_back(shield)[number].conditions[i] = condition;
          if (!trials.layout().allows(candidates.back())) candidates.pop_back();
        }
      }
    }
    if (candidates.size() == 1) break;
    Shield best = candidates[trials.race(candidates, 1).front()];
    if (best == shield || !trials.is_better(best, shield)) break;
    shield = std::move(best);
  }
  return shield;
}

Shield evolve_numbers(Trials& trials, const Survey& survey, const Variant& variant,
                      TuneOptions options) {
  const Layout& layout = trials.layout();
  std::vector<Coordinates> all;
  std::size_t dimensions = 0;
  for (std::size_t number = variant.shield.size(); number-- > 0 && dimensions < kMostDimensions;) {
    for (std::size_t i = 0; i < variant.shield[number].conditions.size(); ++i) {
      const Rule& rule = variant.shield[number];
      if (is_fixed(layout, rule, i) || trials.is_border(rule.conditions[i])) continue;
      all.push_back(coordinates_of(layout, survey, variant, number, i, options.turns_forms));
      dimensions += 1 + all.back().tilts.size();
    }
  }
  if (dimensions == 0) return variant.shield;
  const auto shields_at = [&](const Vectors& vectors) {
    std::vector<Shield> shields;
    for (const std::vector<double>& numbers : vectors) {
      shields.push_back(shield_at(layout, variant.shield, all, numbers));
    }
    return shields;
  };
  const std::size_t generations = std::min(options.generations, 4 + 4 * dimensions);
  std::vector<Shield> finalists =
      shields_at(evolve(dimensions, trials.scaled(kTuning.population, 8), generations,
                        trials.random(), [&](const Vectors& vectors) {
                          std::vector<double> merits;
                          for (const Score& score : trials.score(
                                   shields_at(vectors), trials.suite(options.suite_size))) {
                            merits.push_back(score.merit);
                          }
                          return merits;
                        }));
  // Two bounds that moved apart may have been one `==`.
  std::erase_if(finalists, [&](const Shield& shield) { return !layout.allows(shield); });
  finalists.insert(finalists.begin(), variant.shield);
  return finalists[trials.race(finalists, 1).front()];
}

}  // namespace

Shield tune(Trials& trials, const Survey& survey, const Variant& variant, TuneOptions options) {
  trials.fit_suites_to(variant.shield);
  return climb_steps(trials, evolve_numbers(trials, survey, variant, options));
}

}  // namespace forestl::control

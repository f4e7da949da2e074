#include "runtime/control/shield/repair.hpp"

#include <algorithm>

#include "runtime/control/shield/polish.hpp"
#include "runtime/control/shield/tune.hpp"
#include "runtime/control/shield/tuning.hpp"

namespace forestl::control {
namespace {

constexpr std::array kAmounts{0.004, 0.012, 0.03, 0.08, 0.2, 0.5};
constexpr std::size_t kMostSingles = 16;

void move_threshold(const Layout& layout, const Survey& survey, Rule& rule, std::size_t i,
                    double deviations) {
  if (!is_tunable(layout, rule, i)) return;
  const Sample& sample = survey.samples[layout.family_of(rule)];
  const double amount = deviations * sample.deviation(sample.form(rule, i));
  set_threshold(layout, rule, i, rule.conditions[i].threshold - amount);
}

}  // namespace

Shield tightened(const Layout& layout, const Survey& survey, Shield shield, double deviations) {
  for (Rule& rule : shield) {
    for (std::size_t i = 0; i < rule.conditions.size(); ++i)
      move_threshold(layout, survey, rule, i, deviations);
  }
  return shield;
}

std::optional<Shield> tighten(Trials& trials, const Survey& survey, const Shield& shield) {
  const Layout& layout = trials.layout();
  std::vector<Shield> candidates;
  const auto offer = [&](Shield candidate) {
    const bool is_new = candidate != shield && std::ranges::count(candidates, candidate) == 0;
    if (is_new && layout.allows(candidate)) candidates.push_back(std::move(candidate));
  };
  for (const double amount : kAmounts) offer(tightened(layout, survey, shield, amount));
  const std::size_t together = candidates.size();
  std::vector<std::pair<std::size_t, std::size_t>> conditions;
  for (std::size_t rule = 0; rule < shield.size(); ++rule) {
    for (std::size_t i = 0; i < shield[rule].conditions.size(); ++i)
      conditions.emplace_back(rule, i);
  }
  while (conditions.size() > kMostSingles) {
    std::swap(trials.random().among(conditions), conditions.back());
    conditions.pop_back();
  }
  for (const auto& [rule, i] : conditions) {
    // A dead end may need a rule to give way.
    for (const double amount : {0.012, 0.04, 0.15, 0.6, -0.03}) {
      Shield candidate = shield;
      move_threshold(layout, survey, candidate[rule], i, amount);
      offer(std::move(candidate));
    }
    Shield candidate = shield;
    candidate[rule].conditions[i].is_strict ^= is_tunable(layout, shield[rule], i);
    offer(std::move(candidate));
  }
  const std::vector<Score> scores = trials.score(candidates, trials.suite(3));
  std::optional<std::size_t> best;
  // A long run can be thrown off by any change, so a change to all that costs little is preferred.
  const auto merit = [&](std::size_t i) { return scores[i].merit + (i < together ? 0.001 : 0); };
  for (std::size_t i = 0; i < scores.size(); ++i) {
    if (scores[i].failure == 0 && (!best || merit(i) > merit(*best))) best = i;
  }
  return best ? std::optional(candidates[*best]) : std::nullopt;
}

bool repair(Trials& trials, const Survey& survey, Shield& shield, std::int64_t steps) {
  for (std::size_t number = 0; number < kTuning.most_repairs; ++number) {
    // What is attacked is what would be printed. Its coefficients may have fewer digits already.
    const Shield tidy = with_digits(trials.layout(), survey, shield, kWorkingDigits);
    if (trials.layout().allows(tidy)) shield = tidy;
    if (trials.withstands(shield, steps)) return true;
    if (std::optional<Shield> tighter = tighten(trials, survey, shield)) {
      // One that is broken again and again is far from safe, so the steps grow.
      const Shield further =
          tightened(trials.layout(), survey, *tighter, 0.006 * static_cast<double>(number));
      const bool goes_further =
          trials.layout().allows(further) && trials.score(further, trials.suite(3)).failure == 0;
      shield = goes_further ? further : *tighter;
      continue;
    }
    shield = tune(trials, survey, {shield}, {trials.scaled(kTuning.generations / 2, 6), 3});
    if (trials.score(shield, trials.suite(3)).failure > 0) return false;
  }
  return false;
}

}  // namespace forestl::control

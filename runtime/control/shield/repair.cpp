#include "runtime/control/shield/repair.hpp"

#include <algorithm>

#include "runtime/control/shield/polish.hpp"
#include "runtime/control/shield/tune.hpp"
#include "runtime/control/shield/tuning.hpp"

namespace forestl::control {
namespace {

constexpr std::size_t kMostSingles = 16;
constexpr int kMostPasses = 5;

}  // namespace

std::vector<Place> movable_places(const Trials& trials, const Shield& shield) {
  std::vector<Place> places;
  for (std::size_t rule = 0; rule < shield.size(); ++rule) {
    for (std::size_t i = 0; i < shield[rule].conditions.size(); ++i) {
      if (!trials.is_border(shield[rule].conditions[i]) &&
          is_tunable(trials.layout(), shield[rule], i))
        places.push_back({rule, i});
    }
  }
  return places;
}

Shield tightened(const Layout& layout, const Survey& survey, Shield shield, Place place,
                 double deviations) {
  Rule& rule = shield[place.rule];
  const Sample& sample = survey.samples[layout.family_of(rule)];
  const double amount = deviations * sample.deviation(sample.form(rule, place.condition));
  set_threshold(layout, rule, place.condition, rule.conditions[place.condition].threshold - amount);
  return shield;
}

std::optional<Shield> tighten(Trials& trials, const Survey& survey, const Shield& shield,
                              double least) {
  const Layout& layout = trials.layout();
  std::vector<Shield> candidates;
  const auto offer = [&](Shield candidate) {
    const bool is_new = candidate != shield && std::ranges::count(candidates, candidate) == 0;
    if (is_new && layout.allows(candidate)) candidates.push_back(std::move(candidate));
  };
  std::vector<Place> places = movable_places(trials, shield);
  for (const double times : {1, 3, 8, 20, 50}) {
    Shield candidate = shield;
    for (const Place place : places)
      candidate = tightened(layout, survey, candidate, place, times * least);
    offer(std::move(candidate));
  }
  const std::size_t together = candidates.size();
  while (places.size() > kMostSingles) {
    std::swap(trials.random().among(places), places.back());
    places.pop_back();
  }
  for (const Place place : places) {
    // A dead end may need a rule to give way.
    for (const double times : {2, 6, 20, 80, -5})
      offer(tightened(layout, survey, shield, place, times * least));
    Shield candidate = shield;
    bool& is_strict = candidate[place.rule].conditions[place.condition].is_strict;
    is_strict = !is_strict;
    offer(std::move(candidate));
  }
  const std::vector<Score> scores = trials.score(candidates, trials.suite(3));
  std::optional<std::size_t> best;
  const std::vector<double> averted = trials.averted(shield, candidates);
  const bool is_fault_known = std::ranges::any_of(averted, [](double share) { return share > 0; });
  // A long run can be thrown off by any change. Where its ending does not tell which one mends it,
  // a change to all that costs little is preferred.
  const auto merit = [&](std::size_t i) {
    return scores[i].merit + kTuning.mending_worth * averted[i] +
           (i < together && !is_fault_known ? 0.001 : 0);
  };
  for (std::size_t i = 0; i < scores.size(); ++i) {
    if (scores[i].failure == 0 && (!best || merit(i) > merit(*best))) best = i;
  }
  return best ? std::optional(candidates[*best]) : std::nullopt;
}

Shield loosen(Trials& trials, Shield shield) {
  const Layout& layout = trials.layout();
  const std::vector<Place> places = movable_places(trials, shield);
  const double least_gain = kTuning.least_gain / static_cast<double>(layout.controls().size());
  for (int pass = 0; pass < kMostPasses; ++pass) {
    const Survey survey = trials.survey(shield);
    Shield looser = shield;
    for (const Place place : places) {
      std::vector<Shield> candidates{looser};
      for (const double amount : {0.03, 0.08, 0.2, 0.5, 1.0, 2.0, 4.0, 8.0}) {
        candidates.push_back(tightened(layout, survey, looser, place, -amount));
      }
      const std::vector<Score> scores = trials.score(candidates, trials.suite(3));
      // One short of the last that passes, as a suite does not show every hole.
      for (std::size_t i = 1;
           i + 1 < scores.size() && scores[i].failure + scores[i + 1].failure == 0; ++i) {
        if (scores[i].merit > scores[0].merit + least_gain) looser = candidates[i];
      }
    }
    const std::int64_t steps =
        affordable_attack(layout, trials.runner().budget(), kTuning.record_attack);
    if (looser == shield || !layout.allows(looser) || !repair(trials, survey, looser, steps)) break;
    shield = std::move(looser);
  }
  return shield;
}

std::int64_t affordable_attack(const Layout& layout, const Budget& budget, double share) {
  const auto steps =
      static_cast<std::int64_t>(share * static_cast<double>(layout.effort().attack_steps));
  return std::max<std::int64_t>(std::min(steps, budget.steps_left() / 16), 1);
}

bool repair(Trials& trials, const Survey& survey, Shield& shield, std::int64_t steps,
            double boldness) {
  for (std::size_t number = 0; number < kTuning.most_repairs; ++number) {
    // What is attacked is what would be printed. Its coefficients may have fewer digits already.
    const Shield tidy = with_digits(trials.layout(), survey, shield, kWorkingDigits);
    if (trials.layout().allows(tidy)) shield = tidy;
    if (trials.withstands(shield, steps)) return true;
    // One that is broken again and again is far from safe, so the steps grow.
    const double least = boldness * kTuning.least_tightening * static_cast<double>(number + 1);
    if (std::optional<Shield> tighter = tighten(trials, survey, shield, least)) {
      shield = std::move(*tighter);
      continue;
    }
    shield = tune(trials, survey, {shield}, {trials.scaled(kTuning.generations / 2, 6), 3});
    if (trials.score(shield, trials.suite(3)).failure > 0) return false;
  }
  return false;
}

}  // namespace forestl::control

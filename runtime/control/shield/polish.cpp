#include "runtime/control/shield/polish.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/control/shield/repair.hpp"
#include "runtime/control/shield/tune.hpp"
#include "runtime/control/shield/tuning.hpp"

namespace forestl::control {
namespace {

constexpr int kMostDigits = 3;
/// A threshold that may move is looked for within so many deviations.
constexpr double kReach = 0.5;
/// One that forbids less eats into the margin, so it has to be this round and this near.
constexpr double kLooserGrain = 0.1;
constexpr double kLooserReach = 0.04;
constexpr double kPastBorder = 0.002;
constexpr std::array kMargins{0.002, 0.005, 0.012, 0.02, 0.03, 0.045,
                              0.06,  0.08,  0.1,   0.15, 0.25, 0.4};

/// `count` times ten to the `power`, as the number that is written so.
double decimal(double count, int power) {
  return power < 0 ? count / std::pow(10, -power) : count * std::pow(10, power);
}

int power_of(double number) {
  return static_cast<int>(std::floor(std::log10(std::abs(number))));
}

double significant(double number, int digits) {
  if (number == 0) return 0;
  const int power = power_of(number) + 1 - digits;
  return decimal(std::round(number / std::pow(10, power)), power);
}

/// Whether the values of the form are whole numbers, so that its threshold may as well be.
bool is_whole(const Layout& layout, const Rule& rule, std::size_t i) {
  return (i > 0 || rule.slope == 0) &&
         std::ranges::all_of(rule.conditions[i].terms, [&](const auto& term) {
           return layout.features()[term.feature].kind != Feature::Kind::Real &&
                  term.coefficient == std::floor(term.coefficient);
         });
}

void round_form(const Layout& layout, const Sample& sample, Rule& rule, std::size_t i, int digits) {
  Form form = sample.form(rule, i);
  const Point anchor = sample.anchor(rule, i);
  const auto weight = [&](const Inequality::Term& term) {
    // People read a state more easily than a formula or a control at the head of a sum.
    const bool is_number = term.feature < layout.features().size() &&
                           layout.features()[term.feature].kind != Feature::Kind::Truth;
    return std::pair(is_number, sample.deviation({term}));
  };
  std::ranges::sort(form, {}, &Inequality::Term::feature);
  // A form that has been rounded before keeps its head, and so its digits.
  auto head = std::ranges::max_element(form, {}, weight);
  if (const Inequality::Term& old = rule.conditions[i].terms.front();
      std::abs(old.coefficient) == 1) {
    head = std::ranges::find(form, old);
  }
  std::rotate(form.begin(), head, head + 1);
  const double scale = std::abs(form.front().coefficient);
  const double beyond = (rule.conditions[i].threshold - value_at(form, anchor)) / scale;
  for (Inequality::Term& term : form)
    term.coefficient = significant(term.coefficient / scale, digits);
  Inequality& condition = rule.conditions[i];
  condition.threshold =
      form.size() == 1 ? condition.threshold / scale : value_at(form, anchor) + beyond;
  const int power = power_of(sample.deviation(form)) - 4;
  sample.set_form(rule, i, std::move(form));
  if (is_whole(layout, rule, i)) {
    condition = {condition.terms, condition.is_strict ? std::floor(condition.threshold) + 1
                                                      : std::ceil(condition.threshold)};
  } else {
    condition.threshold =
        decimal(std::floor(condition.threshold / std::pow(10, power) + 1e-6), power);
  }
}

/// The roundest first, and of two as round the nearer.
std::vector<double> round_numbers_near(double threshold, double deviation, bool has_margin) {
  std::vector<double> numbers;
  for (int power = power_of(deviation) + 1; power > power_of(deviation) - 4; --power) {
    for (const double step : {1.0, 0.5}) {
      const double grain = step * std::pow(10, power);
      const double below = decimal(std::floor(threshold / grain + 1e-9) * step * 10, power - 1);
      const double above = decimal(std::ceil(threshold / grain - 1e-9) * step * 10, power - 1);
      const bool is_nearer_above = above - threshold < threshold - below;
      for (const double number :
           {is_nearer_above ? above : below, is_nearer_above ? below : above}) {
        const bool is_near = std::abs(number - threshold) < kReach * deviation;
        const bool is_worth_it =
            !has_margin || number <= threshold ||
            (grain >= kLooserGrain * deviation && number - threshold < kLooserReach * deviation);
        if (is_near && is_worth_it && std::ranges::count(numbers, number) == 0)
          numbers.push_back(number);
        if (number == threshold) return numbers;
      }
    }
  }
  return numbers;
}

}  // namespace

Shield with_digits(const Layout& layout, const Survey& survey, Shield shield, int digits) {
  for (Rule& rule : shield) {
    for (std::size_t i = 0; i < rule.conditions.size(); ++i) {
      if (!is_fixed(layout, rule, i))
        round_form(layout, survey.samples[layout.family_of(rule)], rule, i, digits);
    }
  }
  return shield;
}

Shield round_coefficients(Trials& trials, const Survey& survey, const Shield& shield,
                          std::int64_t steps) {
  const auto has_sum = [](const Rule& rule) {
    return rule.slope != 0 || std::ranges::any_of(rule.conditions, [](const Inequality& one) {
             return one.terms.size() > 1;
           });
  };
  if (std::ranges::none_of(shield, has_sum)) return shield;
  const Suite suite = trials.suite(16);
  const double least = trials.score(shield, suite).merit - kTuning.digits_price;
  const auto will_do = [&](const Shield& candidate) {
    return trials.layout().allows(candidate) && trials.score(candidate, suite).merit >= least;
  };
  for (int digits = 1; digits <= kMostDigits; ++digits) {
    Shield rounded = with_digits(trials.layout(), survey, shield, digits);
    if (!will_do(rounded)) {
      rounded =
          tune(trials, survey, {rounded}, {trials.scaled(kTuning.generations / 2, 6), 3, false});
    }
    if (will_do(rounded) &&
        (steps == 0 || (repair(trials, survey, rounded, steps) && will_do(rounded))))
      return rounded;
  }
  return shield;
}

Shield without_idle_conditions(Trials& trials, const Survey& survey, Shield shield,
                               std::int64_t steps) {
  for (std::size_t number = 0; number < shield.size(); ++number) {
    const Sample& sample = survey.samples[trials.layout().family_of(shield[number])];
    for (std::size_t i = shield[number].conditions.size();
         i-- > (shield[number].slope == 0 ? 0U : 1U);) {
      const auto holds = [&](const Point& point) { return sample.holds(shield[number], i, point); };
      if (!std::ranges::all_of(sample.points(), holds)) continue;
      Shield shorter = shield;
      std::vector<Inequality>& conditions = shorter[number].conditions;
      conditions.erase(conditions.begin() + static_cast<std::ptrdiff_t>(i));
      if (trials.counterexamples_to(shorter, steps).empty()) shield = std::move(shorter);
    }
  }
  return shield;
}

Shield with_borders(Trials& trials, const Survey& survey, Shield shield, std::int64_t steps) {
  const Layout& layout = trials.layout();
  for (const Place place : movable_places(trials, shield)) {
    const Rule& rule = shield[place.rule];
    if (is_fixed(layout, rule, place.condition) || is_whole(layout, rule, place.condition))
      continue;
    const Sample& sample = survey.samples[layout.family_of(rule)];
    const double deviation = sample.deviation(sample.form(rule, place.condition));
    const int power = power_of(deviation);
    Shield rounded = shield;
    Inequality& condition = rounded[place.rule].conditions[place.condition];
    const double round = decimal(std::ceil(condition.threshold / decimal(1, power) - 1e-9), power);
    if (round - condition.threshold > kReach * deviation) continue;
    condition = {condition.terms, round};
    const Shield past = tightened(layout, survey, rounded, place, -kPastBorder);
    if (trials.counterexamples_to(past, steps / 8 + 1).empty() ||
        trials.score(rounded, trials.suite(3)).failure > 0 ||
        !trials.counterexamples_to(rounded, steps).empty())
      continue;
    trials.add_border(condition);
    shield = std::move(rounded);
  }
  return shield;
}

/// Each threshold has its share of the freedom, as some cost far more of it than others.
Shield add_margin(Trials& trials, const Survey& survey, Shield shield, double freedom) {
  const std::vector<Place> places = movable_places(trials, shield);
  const double share = freedom / static_cast<double>(places.size());
  const Suite suite = trials.suite(12);
  for (const Place place : places) {
    std::vector<Shield> candidates{shield};
    for (const double amount : kMargins) {
      candidates.push_back(tightened(trials.layout(), survey, shield, place, amount));
    }
    const std::vector<Score> scores = trials.score(candidates, suite);
    for (std::size_t i = 1; i < scores.size(); ++i) {
      const bool is_dearer =
          scores[i].failure > scores[0].failure || scores[i].merit < scores[0].merit - share;
      if (is_dearer || !trials.layout().allows(candidates[i])) break;
      shield = candidates[i];
    }
  }
  return shield;
}

Shield round_thresholds(Trials& trials, const Survey& survey, Shield shield, std::int64_t steps,
                        bool has_margin) {
  const Layout& layout = trials.layout();
  const std::vector<Place> places = movable_places(trials, shield);
  const double price = kTuning.digits_price / std::max(2.0, static_cast<double>(places.size()));
  for (const auto [number, i] : places) {
    const Rule rule = shield[number];
    if (is_fixed(layout, rule, i) || is_whole(layout, rule, i)) continue;
    const Sample& sample = survey.samples[layout.family_of(rule)];
    std::vector<Shield> candidates;
    for (const double threshold : round_numbers_near(
             rule.conditions[i].threshold, sample.deviation(sample.form(rule, i)), has_margin)) {
      Inequality& condition = candidates.emplace_back(shield)[number].conditions[i];
      // A round number is likely to be reached exactly, so it is forbidden too.
      condition = {condition.terms, threshold,
                   condition.is_strict && threshold == condition.threshold};
    }
    candidates.push_back(shield);
    const std::vector<Score> scores = trials.score(candidates, trials.suite(12));
    for (std::size_t j = 0; candidates[j] != shield; ++j) {
      const bool fails_more = steps > 0 && scores[j].failure > scores.back().failure;
      if (fails_more || scores[j].merit < scores.back().merit - price) continue;
      if (steps > 0 && !trials.withstands(candidates[j], steps)) continue;
      shield = candidates[j];
      break;
    }
  }
  return shield;
}

}  // namespace forestl::control

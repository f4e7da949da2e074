#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace forestl::control {

/// The values that decide which controller `synthesize` finds. They were set by trial on the plants
/// of `./dev score`, with no sweep on record; judge a change on other plants too. Sizes are for the
/// default `traces`, and shrink or grow with it.
struct Tuning {
  // Merit: freedom, less these.
  double rule_price = 0.006;
  double condition_price = 0.002;  ///< For each after a rule's first.
  double term_price = 0.002;       ///< For each after a form's first.
  double failure_price = 2;        ///< If all runs fail at once.
  double flaw_price = 0.02;        ///< For failing at all.
  /// Of the freedom, the share that is measured under the other agents, so that a shield cannot win
  /// by keeping the plant where nothing happens.
  double eager_share = 0.25;
  /// Less than this counts as this. A freer shield lets such an agent further into a corner.
  double least_eager_freedom = 0.5;
  /// Where violations have to stay, the price of e times as many.
  double rate_price = 2;
  /// In the condition of one cause, whatever the search allows: longer ones are not read.
  std::int64_t most_operators = 5;

  // Trials.
  std::int64_t usual_traces = 200;
  std::size_t runs_in_suite = 16;
  std::int64_t shortest_trial = 250;
  std::int64_t longest_trial = 600;
  std::size_t most_counterexamples = 48;
  std::size_t points_in_sample = 2000;
  std::size_t failures_shown = 32;

  // The search.
  std::size_t variants = 80;
  std::size_t finalists = 3;
  std::size_t population = 14;
  std::size_t generations = 36;
  /// Steps of the strategy, in deviations of a form: for a new rule, and for the others.
  double new_step = 0.25;
  double old_step = 0.06;
  /// Rounds without a gain of `least_gain`, after which an attempt ends.
  std::size_t patience = 8;
  std::int64_t idle_per_attack = 4;  ///< And so many steps for each of a full attack.
  double least_gain = 0.003;
  /// A shield that is regrown is given up once it is this much less free than before.
  double most_regress = 0.01;
  /// A finite system's largest safe controller stands if it has no more causes than this.
  std::size_t few_causes = 16;
  /// The most steps of one search, for each step of a full attack, and in any case.
  double search_per_attack = 16;
  double least_search = 2e6;
  std::int64_t longer_for_first = 3;  ///< So many times as many, while no shield holds.
  /// A system whose step takes more nanoseconds than this gets fewer steps, in proportion.
  double usual_cost = 20;
  double final_weight = 5;  ///< For the final attack, the same begins at so many times that.

  // Certification.
  std::int64_t horizon = 20'000;  ///< A shorter one lets the search hide a slow drift behind it.
  std::int64_t freedom_horizon = 2000;
  std::int64_t outside_horizon = 500;
  /// A full attack has this many steps for each of `max_traces` times `steps`.
  double attack_per_sample = 8;
  double outside_attack_per_sample = 2;
  /// One that is made on the way has this share of them.
  double brief_attack = 1.0 / 24;
  double record_attack = 1.0 / 5;        ///< And one on a shield that would be the best so far.
  std::int64_t shorter_after_proof = 4;  ///< The attack on a proved shield has so many times fewer.
  std::size_t most_repairs = 8;
  double least_tightening = 0.005;   ///< In deviations of a form.
  double mending_worth = 0.015;      ///< The freedom that is given up for a repair that is sure.
  double margin_price = 0.004;       ///< The freedom that is given up for a margin.
  double most_margin_price = 0.024;  ///< However large the plant.
  double digits_price = 0.004;       ///< The freedom that is given up for fewer digits.
  double cause_price = 0.002;        ///< Between finished controllers, for each cause of a control.
  double proof_worth = 0.03;
  /// Seconds. The solver's own count of its work misses the cost of long fractions.
  double longest_proof = 6;
  double proof_effort = 3;  ///< About seconds.

  /// The freedom that merit counts, from that under a random agent and that under the others.
  double blend(double usual, double eager) const {
    return std::lerp(usual, std::max(eager, least_eager_freedom), eager_share);
  }
};

inline constexpr Tuning kTuning;

}  // namespace forestl::control

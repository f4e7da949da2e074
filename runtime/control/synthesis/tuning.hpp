#pragma once

#include <cstddef>
#include <cstdint>

namespace forestl::control {

/// The values that decide which controller `synthesize` finds. They were set by trial on the plants
/// of the standard library, with no sweep on record. Judge a change on the others of
/// `./dev score`.
struct Tuning {
  // Literals.
  double most_thresholds = 48;
  std::size_t most_borders = 256;
  std::int64_t most_windows = 16;
  /// In the condition of one cause, whatever the search allows: longer ones only fit the sample.
  std::int64_t most_operators = 5;

  // Trials in closed loop.
  std::int64_t batch_growth = 10;
  /// The batch after which freedom is read off, to about 0.001, and a proof is tried.
  std::size_t short_run = 1;
  std::size_t brief_batches = 3;
  /// Violating traces that tell two rates apart to a few percent.
  std::int64_t plenty = 10'000;
  std::int64_t enough_in_first_batch = 1000;
  std::int64_t most_onsets = 1000;

  // Finite loops.
  /// The most states of a loop that synthesis explores whole.
  std::int64_t proof_states = 20'000;
  /// Cubes tried for one cause. A grid needs some hundreds; many signals could need billions.
  std::size_t most_cubes = 20'000;
  std::size_t most_causes = 500;

  // Blame.
  /// The most steps between a choice and a violation that it is blamed for.
  std::size_t longest_lead = 24;
  std::size_t most_new_causes = 64;
  std::int64_t few_onsets = 100;
  /// On thin evidence an earlier choice must look this much more guilty than a later one.
  double earlier_handicap = 1.5;
  /// How far past the best guess so far to look for a better one.
  std::size_t leads_beyond = 5;
  std::size_t beam = 4;
  /// What a cube costs by being there, and more for each literal, as a share of the steps. Without
  /// it, the best cube would fit one violation exactly.
  double cube_price = 0.002;
  double literal_price = 0.0005;
  /// Forbidding a harmless choice, or the last that is left, can make a safe state look doomed, and
  /// then its neighbours too. So it costs this much more.
  double precious_weight = 30;
  double prior_rows = 5;  ///< Imagined rows that steady a ratio of small counts.
  double prior_comparisons = 20;
  double least_z_score = 3.5;
  double least_clear_z_score = 2.8;  ///< Where the other choice never failed.
  /// A wide cube passes the test sooner than the exact one inside it. Rather than take one that is
  /// worth less than this share of the best, wait for more evidence.
  double least_share_of_best = 0.4;
  double plausible_share = 0.1;

  // Relaxation.
  /// The freedom that a cause, and a literal in it, must bring if it removes no violation.
  double cause_price = 0.01;
  double freedom_per_literal = 0.003;
  /// Past this many causes a controller is not read at a glance anyway, and small losses would add
  /// up, so it keeps this share of the most freedom seen.
  std::size_t few_causes = 8;
  double kept_freedom = 0.98;
  double least_gain = 0.001;  ///< Less than this may be the noise of a measurement.
  std::size_t trials = 3;     ///< How many of the changes that look best are tried in closed loop.
  std::size_t witness_batches = 2;

  // Attempts.
  std::size_t patience = 6;
  double clear_drop = 0.9;
  /// Two attempts whose merits are this close have found much the same.
  double agreement = 0.02;
  std::int64_t most_relaxations = 8;
  /// The same while violations are left, when each trial takes a long run.
  std::int64_t most_compromises = 3;
  /// Steps to a violation from which another attempt may well reach none.
  std::int64_t nearly_clean = 10'000;
};

inline constexpr Tuning kTuning;

}  // namespace forestl::control

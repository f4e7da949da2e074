#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace forestl::mining::learn {

/// The values that decide which causes the learner finds. They were chosen together, on generated
/// logs (tests/support/planted.hpp) and by blocked cross-validation inside the training files of
/// `occupancy`, `cobot` and `batadal`; no record was kept of each by itself. Judge a change on
/// the other logs of `./dev score`. No size is a share of the memory, so all machines find the
/// same.
struct Tuning {
  // The sample. Its sizes bound the time, and were not fitted.
  std::size_t most_points = 16'384;
  std::size_t most_of_a_rare_kind = 4'096;
  int most_samples = 3;
  double sample_tolerance = 0.02;  ///< A sample may overrate the F-score by this.

  // Features and windows.
  std::size_t cuts_among_positives = 20;
  std::size_t most_categories = 64;
  std::size_t most_binned_features = 400;
  std::size_t features_at_once = 16;  ///< Binned before the weakest are dropped.
  double longest_horizon = 30;        ///< Unless one is asked for.
  std::int64_t short_horizon = 3;     ///< What a longer one has to beat.
  std::uint32_t recent_steps = 2;     ///< A change is tried at each of these alone.
  std::ptrdiff_t nearby_times = 6;    ///< How far along `times` a bound may move at once.

  // The beam and the cover.
  /// Rules that share more than this of the points at which either holds are near copies.
  double most_overlap = 0.75;
  /// Of the candidates that are looked at for each place in the beam.
  std::size_t most_tries = 24;
  /// Chance gives a rule about this many times its penalty in correlation with the label.
  double chance_factor = 2;
  double precise_start = 0.4;  ///< The second start scales beta by this.
  /// A threshold does about as well as the best if it adds at most this share to the error, 1 - F.
  double refit_slack = 0.01;
  std::int64_t plain_beam_patience = 2;
  std::int64_t plain_beam_operators = 32;

  // The penalty of a term, in quality times the root of the events, and the shares that add to it.
  double penalty = 0.22;                           ///< Unless the held-back steps ask for more.
  std::array<double, 3> penalty_rises{1.5, 2, 3};  ///< The factors that they may ask for.
  double penalty_rise_on_failure = 2;  ///< If the trial does no better there than `true`.
  double per_doubling_of_window = 0.1;
  double per_second_bound = 0.2;
  double per_doubling_of_lag = 0.3;
  double per_magnitude = 0.05;

  // Validation. Leads on the held-back steps are in the unit of the penalty.
  double clear_lead = 0.3;       ///< Justifies a long horizon, or dropping a term.
  double slight_lead = 0.1;      ///< Justifies a higher penalty.
  double least_of_steps = 0.6;   ///< Of its due, for each side of a cut at a border.
  double least_of_events = 0.5;  ///< Of its due, for each side of any cut.
  double least_lead = 0.02;      ///< Over `true`, as a share of the way to 1.
  double least_kept = 0.6;       ///< Of that lead, on later steps.
};

inline constexpr Tuning kTuning;

}  // namespace forestl::mining::learn

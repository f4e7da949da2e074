#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace forestl::mining::learn {

/// The values that decide which causes the learner finds. They were chosen together, on generated
/// logs (tests/support/planted.hpp) and by `./dev score --folds`, which reads only training files;
/// no record was kept of each by itself. No size is a share of the memory, so all machines find the
/// same.
struct Tuning {
  // The sample. Its sizes bound the time, and were not fitted.
  std::size_t most_points = 8'192;
  std::size_t parts_for_a_rare_kind = 4;  ///< Each such kind may fill one of so many.
  int most_samples = 3;
  double sample_tolerance = 0.02;  ///< A sample may overrate the F-score by this.

  // Features and windows.
  std::size_t cuts_among_positives = 20;
  std::size_t cuts_at_borders = 6;
  std::size_t most_categories = 64;
  std::size_t most_binned_features = 400;
  std::size_t features_at_once = 16;   ///< Binned before the weakest are dropped.
  double longest_horizon = 30;         ///< Unless one is asked for.
  double horizon_of_short_traces = 5;  ///< Up to a third of their length.
  std::int64_t short_horizon = 3;      ///< What a longer one has to beat.
  std::uint32_t recent_steps = 2;      ///< A change is tried at each of these alone.
  std::ptrdiff_t nearby_times = 6;     ///< How far along `times` a bound may move at once.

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
  std::int64_t least_evidence = 8;  ///< Of a lively feature, and of a few long events.
  std::int64_t onsets_of_a_lively_feature = 24;
  std::int64_t steps_of_a_look = 20;

  // Derived features. A price is a share that adds to the penalty.
  std::array<std::int64_t, 4> widths{5, 10, 30, 100};
  std::array<std::int64_t, 2> baselines{100, 1000};
  double longest_statistic = 0.5;            ///< Of a typical trace.
  std::int64_t least_windows_in_a_log = 40;  ///< Of a mean or deviation, end to end.
  double price_of_statistic = 0.4;
  double price_of_baseline = 0.4;
  double price_of_difference = 0.4;
  double price_of_product = 0.5;
  double price_of_fit = 0.7;         ///< Of a ratio, a residual, or each weight of a sum.
  double most_ratio_of_spreads = 5;  ///< Of two signals that get a difference.
  double least_correlation = 0.7;    ///< Of two that get a residual.
  std::size_t most_summands = 4;
  double slack_of_a_plainer_term = 0.1;  ///< These two are shares of the penalty.
  double lead_of_another_width = 0.15;

  // Their screening. An opening is a place for a term beside, or in, the causes so far.
  std::size_t screened_points = 2'048;
  std::int64_t screened_window = 6;
  std::size_t most_openings = 8;
  std::size_t openings_for_sums = 4;
  std::size_t most_signals_all_paired = 10;
  std::size_t anchors = 4;  ///< Past that, so many signals are paired with all others.
  std::size_t most_proposals = 24;
  std::size_t most_of_a_group = 3;  ///< Such as the statistics of one signal.

  // Holding back.
  double least_of_steps = 0.6;   ///< Of its due, for each side of a cut at a border.
  double least_of_events = 0.5;  ///< Of its due, for each side of any cut.
  std::size_t parts = 3;         ///< Of a log, each with its end held back.
  std::size_t least_events_of_a_part = 4;

  // Trials. Leads on the held-back steps are in the unit of the penalty.
  double beam_of_a_trial = 0.5;    ///< As a share of the whole.
  double clear_lead = 0.3;         ///< Justifies a long horizon, or dropping a term.
  double slight_lead = 0.1;        ///< Justifies a higher penalty.
  double lead_of_features = 0.05;  ///< Justifies derived features.

  // Doubt.
  double least_lead = 0.02;  ///< Over `true`, as a share of the way to 1.
  double least_kept = 0.6;   ///< Of that lead, on later steps.
  /// Causes with no such lead still inform if they have this recall, and this share of the false
  /// alarms of `true` among their own.
  double least_recall = 0.1;
  double most_of_the_usual_error = 0.25;
  double close_match = 0.6;           ///< A lead past which shifts are counted, not measured.
  double most_shifts_as_good = 0.05;  ///< As such a match.
  double least_deviations = 3.5;      ///< Of any other, from the mean of its shifts.
  double most_chance_of_hits = 0.01;  ///< Where nothing can be shifted.
};

inline constexpr Tuning kTuning;

}  // namespace forestl::mining::learn

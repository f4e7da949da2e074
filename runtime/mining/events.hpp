#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/mining/score.hpp"

/// Scores as an operator meets them. An event is a run of steps at which the label holds, and an
/// alarm is one at which the causes do.
namespace forestl::mining {

struct Event {
  data::Rows rows;
  /// The steps from the start of the first alarm that touches it, or its warning steps, to its own
  /// start. Empty if it was missed.
  std::optional<std::int64_t> lead;
};

/// The events that count in `target`, in order.
std::vector<Event> find_events(const data::Dataset& dataset, const Target& target,
                               const data::Truth& verdicts);

struct EventScore {
  std::int64_t total = 0;
  std::int64_t caught = 0;
  std::int64_t early = 0;         ///< Those that were caught before they began.
  std::int64_t false_alarms = 0;  ///< Alarms that touch no event and no warning step.
  std::optional<double> false_alarms_per_hour;
  std::optional<double> median_lead;
};

/// A score by steps and by events.
struct Scorecard : Score {
  EventScore events;
};

Scorecard scorecard(const data::Dataset& dataset, const Target& target, const data::Truth& verdicts,
                    double beta);

}  // namespace forestl::mining

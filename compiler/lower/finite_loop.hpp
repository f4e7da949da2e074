#pragma once

#include <cstdint>

#include "compiler/ir/transition.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::lower {

/// Stands in for `step` where all that reads it repeats: after `settled + period - 1` comes
/// `settled` again.
struct Clock {
  std::int64_t settled = 0;
  std::int64_t period = 1;
};

/// How many values `distribution` has to pick from; 0 if they are a continuum.
std::int64_t outcomes(const ir::Distribution& distribution);

/// The picks have a chance of 0.
inline constexpr std::int64_t kImpossible = -1;
/// The label holds at this step.
inline constexpr std::int64_t kViolated = -2;
/// `done` holds at this step.
inline constexpr std::int64_t kDone = -4;
inline constexpr std::int64_t kViolatedAndDone = kViolated + kDone;
/// Every control combination meets a cause, so the fallback has ranked them.
inline constexpr std::int64_t kDeadEnd = -8;

/// A loop with a controller and finite choices, with its chance taken out: the caller picks the
/// outcome of each distribution, as one number with a digit for each. The first record is `state`,
/// and equal bytes mean equal futures.
///
///     int start(state*, picks)                                  picks the initial values
///     int rank(state*, picks, double* row, bool* best)          picks the policy's proposals
///     int advance(state*, picks, double* row, combination)      picks the noise
///
/// The lowest digits of both pick the early noise, and must agree. `rank` marks the control
/// combinations that the controller may give. `row` receives the variables from the first state on,
/// and has a further place for each check. Each function returns 0, one of the constants above, or
/// the position in `row` of a sample that left its range or failed a check.
Program lower_finite_loop(const ir::Graph& graph, const ir::TransitionSystem& loop, Clock clock);

}  // namespace forestl::lower

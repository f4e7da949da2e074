#pragma once

#include <cstdint>

#include "compiler/ir/transition.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::lower {

/// The label holds at this step.
inline constexpr std::int64_t kReplayViolates = -1;
/// The controller would not give these controls, or the trace is `done` without a violation.
inline constexpr std::int64_t kReplayEnds = -2;

/// A loop with a controller and bounded noise, whose caller makes all the choices. Each draw takes
/// the possible value that is nearest to the one asked for. The first record is `state`.
///
///     void start(state*, double* row)                     takes the initial values from `row`
///     int check(state*, double* row)                      only tests the ranges of the states
///     int step(state*, double* row, double* proposal)     takes `step`, the controls and the noise
///
/// `row` has a place for each variable, which `step` overwrites with its value, and one for each
/// check. A function returns 0, a constant above, or the position in `row` of a sample that left
/// its range or failed a check.
Program lower_replayed_loop(const ir::Graph& graph, const ir::TransitionSystem& loop);

}  // namespace forestl::lower

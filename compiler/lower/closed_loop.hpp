#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "compiler/ir/transition.hpp"
#include "compiler/lower/arguments.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::lower {

struct Tally {
  std::int64_t steps = 0;
  std::int64_t violations = 0;             ///< Steps at which the label holds.
  std::int64_t first_step_violations = 0;  ///< Among them; no earlier control could stop these.
  double allowed = 0;                      ///< `Decision::allowed`, over all steps.
  std::int64_t dead_ends = 0;              ///< Steps with none.
  std::int64_t overrides = 0;              ///< Steps at which the policy's choice was changed.
};

/// What the caller and the code tell each other of one trace. The lowered record `trace` has the
/// same fields in the same order.
struct TraceRecord {
  std::int64_t number = 0;
  Tally tally;            ///< `steps` starts as the most that the trace may take; `done` lowers it.
  std::size_t fault = 0;  ///< The number of a variable that left its range, or a `fault_of_check`.
  std::int64_t faulty_step = 0;
  double faulty_value = 0;
};

/// The choices whose arguments vary, and so may leave their range.
std::vector<const ir::TransitionSystem::Choice*> checked_draws(const ir::Graph& graph,
                                                               const ir::TransitionSystem& loop);

/// A transition system whose choices are drawn at random, in one function that may run in lanes,
/// a trace to a lane. The first record is `state`. It starts with a Real for each state and then
/// for each control as last chosen, through which an outside simulator is stepped. An Int for each
/// of `checked_draws` follows: 1 more than the first step at which its arguments were out of range,
/// or 0.
///
///     void start(state*, trace*, seed)
///     bool run(state*, trace*, begin, end, double* arguments, double** columns, rows)
///
/// `run` takes the steps [begin, end), and reads a value for each of `arguments`. If it `records`,
/// it stores step k of trace i at index `i * rows + k` of each of `System::signals`. It returns
/// false at once if a trace has a fault.
Program lower_closed_loop(const ir::Graph& graph, const ir::TransitionSystem& loop, bool records,
                          std::span<const Argument> arguments = {});

}  // namespace forestl::lower

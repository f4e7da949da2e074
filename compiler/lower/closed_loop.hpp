#pragma once

#include <cstdint>
#include <vector>

#include "compiler/ir/transition.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::lower {

/// What `run` adds up. The lowered record has the same fields in the same order.
struct Tally {
  std::int64_t violations = 0;             ///< Steps at which the label holds.
  std::int64_t first_step_violations = 0;  ///< Among them; no earlier control could stop these.
  double allowed = 0;                      ///< `Decision::allowed`, over all steps.
  std::int64_t dead_ends = 0;              ///< Steps with none.
  std::int64_t overrides = 0;              ///< Steps at which the policy's choice was changed.
  std::int64_t last_step = 0;              ///< Of the latest `run` that returned early.
  double faulty_value = 0;
};

/// What `run` returns after a step at which `done` holds.
inline constexpr std::int64_t kTraceEnded = -1;

/// The choices whose arguments vary, and so may leave their range.
std::vector<const ir::TransitionSystem::Choice*> checked_draws(const ir::Graph& graph,
                                                               const ir::TransitionSystem& loop);

/// A transition system whose choices are drawn at random, in one function. The first record is
/// `state`. It starts with a Real for each state and then for each control as last chosen, through
/// which an outside simulator is stepped. An Int for each of `checked_draws` follows: 1 more than
/// the first step at which its arguments were out of range, or 0.
///
///     void start(state*, seed, trace)
///     int run(state*, Tally*, begin, end, double** columns)
///
/// `run` takes the steps [begin, end). If it `records`, it stores step k at index k of each of
/// `System::signals`. It returns 0, `kTraceEnded`, the number of a variable that left its range, or
/// a `fault_of_check`.
Program lower_closed_loop(const ir::Graph& graph, const ir::TransitionSystem& loop, bool records);

}  // namespace forestl::lower

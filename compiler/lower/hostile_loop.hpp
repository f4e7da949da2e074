#pragma once

#include <cstdint>
#include <span>

#include "compiler/ir/transition.hpp"
#include "compiler/lower/program.hpp"
#include "compiler/lower/rule_table.hpp"

namespace forestl::lower {

/// How an agent draws the fraction, in [0, 1), that stands in for a random number. It holds each
/// for a while, and favours the two ends.
struct Habit {
  double rate = 1;  ///< The chance of a new fraction at each step.
  double low = 0;   ///< A uniform number, less this and times `gain`, is clamped to a fraction.
  double gain = 1;
};

enum class Outcome : std::int64_t { Running, Violation, DeadEnd, Fault, Done };

/// What the caller and the code tell each other of one leg of a run. The lowered record `leg` has
/// the same fields in the same order.
struct LegRecord {
  enum Flag : std::uint8_t {
    kStarts = 1,    ///< `start` begins a trace in this lane.
    kScripted = 2,  ///< The caller has written the fractions.
    kNatural = 4,   ///< The weights of a `choice` count.
    kInsists = 8,   ///< As `TableInputs::insists`.
  };

  std::uint64_t key = 0;
  std::int64_t flags = 0;
  Habit controls;
  Habit chance;
  double frequency = 0;  ///< Of the turns in which the fractions of the controls are mirrored.
  std::int64_t steps = 0;
  std::int64_t first_row = 0;

  std::int64_t taken = 0;
  Outcome outcome = Outcome::Running;
  std::int64_t culprit = 0;  ///< The group at a dead end, or what is at fault as in `TraceRecord`.
  double faulty_value = 0;
  double freedom = 0;  ///< Summed over the steps.
  std::int64_t violations = 0;
  std::int64_t dead_ends = 0;
  std::int64_t overrides = 0;
};

/// The bits of the parameter `stops`: what ends a leg, beside `done` and a fault.
inline constexpr std::int64_t kAtViolation = 1;
inline constexpr std::int64_t kAtDeadEnd = 2;

/// The largest fraction. It takes `uniform` to its very end, where that rounds.
inline constexpr double kTopFraction = 1 - 0x1p-53;

/// There is a fraction for the draw of each variable, and then one for the pick of each control.
inline std::size_t fraction_of_pick(const ir::TransitionSystem& loop, std::size_t variable) {
  return loop.variables.size() + variable - loop.first_control;
}
inline std::size_t count_fractions(const ir::TransitionSystem& loop) {
  return fraction_of_pick(loop, loop.first_output);
}

/// A transition system in which an agent takes the place of all chance: of the start, the noise, a
/// policy's draws, and the pick among the controls that are allowed. Only `normal`, which has no
/// ends, is still drawn. It may run in lanes, a trace to a lane.
///
/// The record `state` starts with a Real for each state, for each control as last chosen, and for
/// `step`; a copy of it goes on as the original would. The record `fractions` has Reals; that of a
/// `normal` is the number of deviations.
///
///     void start(state*, leg*, fractions*)
///     void run(state*, leg*, fractions*, turns, stops, int* counts, double* numbers,
///              records, double* rows)
///
/// `run` takes up to `turns` steps of each leg. If it `records`, it stores all the variables of
/// each step as a row. Without a controller in `loop`, the `RuleTable` at `counts` and `numbers`
/// decides the `groups`; its features are the last `features` variables.
Program lower_hostile_loop(const ir::Graph& graph, const ir::TransitionSystem& loop,
                           std::span<const ControlGroup> groups, std::size_t features);

}  // namespace forestl::lower

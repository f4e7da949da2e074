#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/controller.hpp"
#include "compiler/ir/system.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::lower {

struct ClosedLoop {
  const ir::System& system;
  const ir::Policy* policy = nullptr;
  const ir::Controller* controller = nullptr;  ///< With the system's controls, in their order.
  std::optional<ir::NodeId> label;
  bool records = true;  ///< Whether to write the trace out.
};

/// What `run` adds up. The lowered record has the same fields in the same order.
struct Tally {
  std::int64_t violations = 0;  ///< Steps at which the label holds.
  std::int64_t first_step_violations = 0;
  std::int64_t allowed = 0;    ///< Allowed control combinations, over all steps.
  std::int64_t dead_ends = 0;  ///< Steps with none.
  std::int64_t overrides = 0;  ///< Steps at which the policy's choice was changed.
  std::int64_t faulty_step = 0;
  double faulty_value = 0;
};

/// From this word on, the state holds a Real for each of the system's states, and then for each
/// control as last chosen. Under a `command`, the caller writes the states before each step.
inline constexpr std::size_t kFirstSampleWord = 2;

/// A distribution whose arguments vary, and the state, noise or control that it is drawn for.
struct CheckedDraw {
  std::string name;
  const ir::Distribution* distribution;
};

/// After the samples, the state holds an Int for each of these: 1 more than the first step at which
/// its arguments were out of range, or 0.
std::vector<CheckedDraw> checked_draws(const ir::Graph& graph, const ir::System& system,
                                       const ir::Policy* policy);

/// Dynamics, label, policy and controller in one function. The first record is `state`.
///
///     void start(state*, seed, trace)
///     int run(state*, Tally*, begin, end, double** columns)
///
/// `run` takes the steps [begin, end) and stores step k at index k of each of `System::signals`.
/// It returns 0, or the position among those of a signal that left its range.
Program lower_closed_loop(const ir::Graph& graph, const ClosedLoop& loop);

}  // namespace forestl::lower

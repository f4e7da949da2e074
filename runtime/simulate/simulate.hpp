#pragma once

#include <cstdint>
#include <optional>

#include "compiler/ir/controller.hpp"
#include "compiler/ir/system.hpp"
#include "compiler/lower/closed_loop.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::simulation {

/// What to run. Without a policy or a controller, controls are uniformly random.
struct Experiment {
  const ir::System& system;
  const ir::Policy* policy = nullptr;
  const ir::Controller* controller = nullptr;
  std::int64_t traces = 20;
  std::int64_t steps = 100;
  std::uint64_t seed = 1;
  /// How many traces may share a vector of optimised code; by default, what suits the size of the
  /// run. It changes no result.
  std::optional<int> most_lanes;
};

/// Row k of a trace holds x_k and u_k, in the columns of `System::signals`. A trace that is
/// `done` has fewer rows than `steps`. Throws `Error`, with trace and step, if a state leaves its
/// range or a check fails.
data::Dataset simulate(Context& context, const Experiment& experiment);

/// What happened in an experiment, without its traces.
struct Outcome : lower::Tally {
  std::int64_t violating_traces = 0;
};

/// Runs the same traces as `simulate`, in constant memory.
Outcome observe(Context& context, const Experiment& experiment, ir::NodeId label);

}  // namespace forestl::simulation

#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "compiler/engine/routine.hpp"
#include "compiler/ir/transition.hpp"
#include "runtime/simulate/simulate.hpp"

namespace forestl::simulation {

/// Whether a closed loop's memory is small enough to run it in lanes.
bool fits_lanes(const lower::Program& program);

/// The code of an experiment; `lower::lower_closed_loop` describes it. The engine remembers it by
/// its shape, so another experiment that differs only in `arguments` compiles nothing.
struct CompiledLoop {
  CompiledLoop(Context& context, const Experiment& experiment, std::optional<ir::NodeId> label,
               bool records);
  CompiledLoop(const CompiledLoop&) = delete;
  CompiledLoop& operator=(const CompiledLoop&) = delete;

  ir::TransitionSystem model;
  std::vector<const ir::TransitionSystem::Choice*> draws;  ///< `lower::checked_draws` of it.
  std::vector<double> arguments;
  std::size_t lanes = 1;
  std::size_t state_bytes = 0;  ///< Of one lane.
  engine::Routine<void(void*, void*, std::uint64_t)> start;
  engine::Routine<bool(void*, void*, std::int64_t, std::int64_t, const double*, double* const*,
                       std::int64_t)>
      run;
};

}  // namespace forestl::simulation

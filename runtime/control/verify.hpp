#pragma once

#include <cstdint>
#include <optional>

#include "compiler/ir/controller.hpp"
#include "compiler/ir/system.hpp"
#include "grammar/limits.hpp"
#include "runtime/context.hpp"
#include "runtime/control/finite.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::control {

struct Verification {
  std::int64_t states = 0;  ///< Pairs of system state and monitor state that were reached.
  /// A shortest trace that ends in a violation, with a further column for each noise.
  std::optional<data::Dataset> counterexample;

  bool safe() const { return !counterexample; }
};

/// Explores every run of the closed loop: each initial state, each noise value, and each control
/// that the controller may give, its fallback included. With a policy, only what it may propose.
Verification verify(Context& context, const ir::System& system, ir::NodeId label,
                    const ir::Controller& controller, const ir::Policy* policy = nullptr,
                    std::int64_t max_states = limits::kVerifiedStates);

}  // namespace forestl::control

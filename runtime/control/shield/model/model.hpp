#pragma once

#include "compiler/ir/system.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::control {

/// `system` without its simulator, for a model that gives each state an `initial` and a `next`.
ir::System without_simulator(ir::System system);

/// A system with equations that steps much as the simulator of `system` did in `runs`, which has
/// the columns of `System::signals` and at least one row. Its states stay finite and in their
/// ranges under any controls. It is a guess: what holds of it has yet to be tried on the simulator.
ir::System fit_model(Context& context, const ir::System& system, const data::Dataset& runs);

}  // namespace forestl::control

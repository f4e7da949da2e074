#pragma once

#include <memory>

#include "compiler/ir/system.hpp"
#include "runtime/context.hpp"
#include "runtime/simulate/simulator.hpp"

namespace forestl::simulation {

/// Speaks the protocol of docs/simulators.md with a child that runs the system's `command`. It
/// takes one of the context's idle children, or starts one, and leaves it there afterwards.
std::unique_ptr<Simulator> open_command(Context& context, const ir::System& system);

}  // namespace forestl::simulation

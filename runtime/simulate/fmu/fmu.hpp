#pragma once

#include <memory>

#include "compiler/ir/system.hpp"
#include "runtime/context.hpp"
#include "runtime/simulate/fmu/description.hpp"
#include "runtime/simulate/simulator.hpp"

/// Systems that an FMU steps, as docs/fmu.md describes them. All of these are for the main thread,
/// and throw `Error`.
namespace forestl::fmu {

/// Compares the system with the FMU's description, or warns that the file is not there. It loads no
/// binary.
void check(Context& context, const ir::System& system);

/// Read afresh. It loads no binary.
Description describe(const ir::System& system);

/// These two load the FMU, which then stays with the context until its file changes.
const Description& loaded_description(Context& context, const ir::System& system);
std::unique_ptr<simulation::Simulator> open(Context& context, const ir::System& system);

}  // namespace forestl::fmu

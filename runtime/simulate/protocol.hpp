#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "compiler/ir/system.hpp"
#include "runtime/simulate/simulator.hpp"

/// The lines that pass between Forestl and an outside simulator, as docs/simulators.md gives them.
namespace forestl::simulation {

std::string reset_request(std::uint64_t seed);
/// `controls` are in the order of the system's.
std::string step_request(const ir::System& system, std::span<const double> controls);

/// Throws `ChildFault` for a line that does not fit `system`.
Answer read_answer(const std::string& line, const ir::System& system);

}  // namespace forestl::simulation

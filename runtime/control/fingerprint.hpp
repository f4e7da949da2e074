#pragma once

#include <map>
#include <string>

#include "runtime/control/problem.hpp"
#include "runtime/control/refinement.hpp"

namespace forestl::control {

/// Everything that a result depends on, by the name that a message gives it. Small things are
/// spelled out and large ones hashed. Comments, layout and the names of definitions play no part.
///
/// Checkpoints hold these entries, so what one means must never change. A new setting gets an entry
/// only when it is not at its default.
using Fingerprint = std::map<std::string, std::string>;

Fingerprint fingerprint(ir::Graph& graph, const Problem& problem, Method method);

}  // namespace forestl::control

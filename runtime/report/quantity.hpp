#pragma once

#include <string>

#include "compiler/ir/graph.hpp"

namespace forestl::report {

/// A value in words where those are plain, such as "torque times speed" or "the 30-step mean of
/// level", and else as the language writes it.
std::string quantity(const ir::Graph& graph, ir::NodeId value);

}  // namespace forestl::report

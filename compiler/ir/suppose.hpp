#pragma once

#include <unordered_map>

#include "compiler/ir/graph.hpp"

namespace forestl::ir {

/// What `formula` would be if the signals among `samples` had those values at the current step,
/// after the same past. `substitute` would change their past too. A moving statistic of fractions
/// may round differently.
NodeId suppose(Graph& graph, NodeId formula, const std::unordered_map<NodeId, NodeId>& samples);

}  // namespace forestl::ir

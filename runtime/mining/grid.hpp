#pragma once

#include <cstddef>
#include <vector>

#include "compiler/ir/search.hpp"
#include "runtime/mining/vocabulary/vocabulary.hpp"

namespace forestl::mining {

struct Instance {
  ir::NodeId formula{};
  std::vector<ir::NodeId> arguments;
};

/// Stands in an instance for its `formula` parameter number `index`. No column has its name.
ir::NodeId hole(ir::Graph& graph, std::size_t index);

/// `shape` for each choice of arguments that makes a formula, the last parameter changing fastest.
///
/// `vocabulary` supplies the parameters that have none: a time takes each of the times, a signal
/// each control that no other such parameter has taken, and a value each constant of the feature
/// that it is compared with. Throws `Error` if it cannot, or past `limits::kDomainSize` choices.
std::vector<Instance> instances(ir::Graph& graph, const ir::Template& shape,
                                Vocabulary& vocabulary);

}  // namespace forestl::mining

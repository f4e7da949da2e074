#pragma once

#include <vector>

#include "compiler/ir/graph.hpp"
#include "runtime/data/dataset.hpp"

/// The definitions of the manual, written out with no regard for speed. They judge every monitor.
namespace forestl::testing {

std::vector<bool> naive_verdicts(const ir::Graph& graph, ir::NodeId formula,
                                 const data::Dataset& dataset);

std::vector<double> naive_robustness(const ir::Graph& graph, ir::NodeId formula,
                                     const data::Dataset& dataset);

}  // namespace forestl::testing

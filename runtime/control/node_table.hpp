#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compiler/ir/graph.hpp"

namespace forestl::control {

/// One node, free of this run's ids and this release's numbering of operators.
struct NodeRow {
  std::string op;                     ///< As the language spells it, or the kind of a leaf.
  std::vector<std::size_t> operands;  ///< Earlier rows.
  std::string detail;                 ///< A number, a text, a signal's name, or `low,high`.
};

/// `root` as rows, itself the last. Unlike its text, they never outgrow the graph.
std::vector<NodeRow> to_rows(const ir::Graph& graph, ir::NodeId root);

/// Empty if `to_rows` cannot have made `rows`.
std::optional<ir::NodeId> from_rows(ir::Graph& graph, std::span<const NodeRow> rows);

}  // namespace forestl::control

#pragma once

#include <string>
#include <string_view>

#include "compiler/ir/graph.hpp"

namespace forestl::ir {

/// How one notation spells the parts of a formula.
class Notation {
 public:
  virtual ~Notation() = default;

  virtual std::string leaf(const Node& node) const = 0;
  /// An operator with its interval, or the name of a function.
  virtual std::string symbol(const Node& node) const = 0;
  /// `if`, `then` or `else`.
  virtual std::string keyword(std::string_view word) const = 0;
};

/// Writes `root` out with the parentheses that precedence needs, and a few that help a reader.
std::string lay_out(const Graph& graph, NodeId root, const Notation& notation);

}  // namespace forestl::ir

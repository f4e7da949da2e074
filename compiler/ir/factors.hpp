#pragma once

#include <cstddef>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "compiler/ir/controller.hpp"

namespace forestl::ir {

/// A guard, or a part of one, as a function of the controls of the current step.
struct Factor {
  struct Literal {
    NodeId formula;
    bool holds = true;
  };

  std::size_t guard = 0;
  std::vector<Literal> literals;      ///< It forbids the controls under which all of these are so.
  std::vector<NodeId> varying;        ///< Its nodes that those controls decide, operands first.
  std::vector<std::size_t> controls;  ///< Ascending, and without those that have only one value.
};

/// The guards of a controller, taken apart. Unless the fallback counts the causes that are met, a
/// disjunction gives a factor for each of its terms.
struct Factors {
  Factors(const Graph& graph, const Controller& controller);

  std::vector<Factor> list;
  std::unordered_map<NodeId, std::size_t> control_of;  ///< By the `Signal` node.
  std::unordered_set<NodeId> varying;
};

}  // namespace forestl::ir

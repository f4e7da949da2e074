#pragma once

#include <cstddef>
#include <vector>

#include "compiler/ir/transition.hpp"

namespace forestl::lower {

/// A number that code reads from its caller, so that one compilation serves all its values.
struct Argument {
  ir::NodeId user;
  std::size_t operand;
  double value;
};

/// The thresholds and coefficients of the causes, the policy and the label, in an order that
/// depends only on their shape. Each use is an argument of its own, so two that happen to be equal
/// do not make another shape.
std::vector<Argument> arguments_of(const ir::Graph& graph, const ir::TransitionSystem& loop);

}  // namespace forestl::lower

#include "compiler/lower/arguments.hpp"

#include <algorithm>

namespace forestl::lower {
namespace {

/// Such a test stays constant, as it folds away in each trial of the control.
bool names_control_value(const ir::Graph& graph, const ir::Node& node,
                         const ir::TransitionSystem& loop) {
  if (node.op != ir::Op::Equal && node.op != ir::Op::NotEqual) return false;
  return std::ranges::any_of(node.operands(), [&](ir::NodeId operand) {
    if (graph[operand].op != ir::Op::Signal) return false;
    const ir::Signal* signal = ir::find_signal(loop.variables, graph[operand].name);
    return signal != nullptr && signal->role == ir::Role::Control;
  });
}

}  // namespace

std::vector<Argument> arguments_of(const ir::Graph& graph, const ir::TransitionSystem& loop) {
  std::vector<ir::NodeId> roots = loop.deciders();
  if (loop.violation) roots.push_back(*loop.violation);
  std::vector<Argument> arguments;
  for (const ir::NodeId id : graph.reachable(roots)) {
    const ir::Node& node = graph[id];
    if (!ir::is_comparison(node.op) && !ir::is_arithmetic(node.op)) continue;
    if (names_control_value(graph, node, loop)) continue;
    for (std::size_t i = 0; i < node.operands().size(); ++i) {
      const ir::Node& operand = graph[node.inputs.at(i)];
      if (operand.op == ir::Op::Number) arguments.push_back({id, i, operand.number});
    }
  }
  return arguments;
}

}  // namespace forestl::lower

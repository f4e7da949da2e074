#include "compiler/ir/suppose.hpp"

#include <algorithm>

namespace forestl::ir {
namespace {

/// Splits the window of `node` into the current step, which `now` has for each operand, and the
/// rest.
NodeId split_window(Graph& graph, Node node, const std::unordered_map<NodeId, NodeId>& now) {
  const bool includes_now = node.interval.low == 0;
  if (arity(node.op) == 1 && !includes_now) return graph.rebuild(node);

  const NodeId first = now.at(node.inputs[0]);
  switch (static_cast<Temporal>(node.op)) {
    case Temporal::Once:
    case Temporal::Historically:
      if (node.interval.high == 0) return first;
      node.interval.low = 1;
      return graph.binary(node.op == Op::Once ? Op::Or : Op::And, first, graph.rebuild(node));
    case Temporal::Since:
    case Temporal::SinceInclusive: break;
  }
  NodeId past = graph.boolean(false);
  if (node.interval.high > 0) {
    node.interval.low = std::max<std::int64_t>(node.interval.low - 1, 0);
    if (node.interval.bounded()) node.interval.high -= 1;
    past = graph.prev(graph.rebuild(node));
  }
  const NodeId goes_on = graph.binary(Op::And, first, past);
  if (!includes_now) return goes_on;
  const NodeId second = now.at(node.inputs[1]);
  return graph.binary(Op::Or, node.op == Op::Since ? second : graph.binary(Op::And, first, second),
                      goes_on);
}

}  // namespace

NodeId suppose(Graph& graph, NodeId formula, const std::unordered_map<NodeId, NodeId>& samples) {
  std::unordered_map<NodeId, NodeId> now = samples;
  for (const NodeId id : graph.reachable(formula)) {
    if (now.contains(id)) continue;
    Node node = graph[id];
    const bool untouched = std::ranges::all_of(
        node.operands(), [&](NodeId operand) { return now.at(operand) == operand; });
    if (untouched) {
      now.emplace(id, id);
    } else if (node.op == Op::Delay) {
      // At the first step a delay gives the current value.
      now.emplace(id, graph.select(graph.prev(graph.boolean(true)), id, now.at(node.inputs[0])));
    } else if (is_temporal(node.op)) {
      now.emplace(id, split_window(graph, node, now));
    } else {
      FORESTL_ASSERT(!has_memory(node.op));
      for (int i = 0; i < arity(node.op); ++i) node.inputs.at(i) = now.at(node.inputs.at(i));
      now.emplace(id, graph.rebuild(node));
    }
  }
  return now.at(formula);
}

}  // namespace forestl::ir

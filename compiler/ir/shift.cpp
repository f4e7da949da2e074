#include <algorithm>
#include <unordered_set>
#include <vector>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/rewrite.hpp"

namespace forestl::ir {
namespace {

/// Whether `node` needs the value that its operand number `index` has at the same step.
bool reads_now(const Node& node, std::size_t index) {
  const bool is_since = is_temporal(node.op) && arity(node.op) == 2;
  return node.interval.low == 0 || (is_since && index == 0);
}

/// The nodes whose current value decides that of `root`, operands first.
std::vector<NodeId> present_part(const Graph& graph, NodeId root) {
  std::vector<NodeId> nodes = graph.reachable(root);
  std::unordered_set<NodeId> present{root};
  for (auto id = nodes.rbegin(); id != nodes.rend(); ++id) {
    if (!present.contains(*id)) continue;
    const Node& node = graph[*id];
    for (std::size_t i = 0; i < node.operands().size(); ++i) {
      if (reads_now(node, i)) present.insert(node.inputs.at(i));
    }
  }
  std::erase_if(nodes, [&](NodeId id) { return !present.contains(id); });
  return nodes;
}

/// Windows that end in the past slide any distance at once; all others unroll a step at a time.
std::int64_t longest_stride(const Graph& graph, const Node& node) {
  if (node.op == Op::Delay) return node.interval.low;
  if (!has_memory(node.op)) return kUnbounded;
  const bool slides = arity(node.op) == 1 || arity(graph[node.inputs[0]].op) == 0;
  return slides ? std::max<std::int64_t>(node.interval.low, 1) : 1;
}

/// `node` as it will be in `stride` steps; `next` has the same for the operands it reads now.
NodeId advance(Graph& graph, Node node, std::int64_t stride,
               const std::unordered_map<NodeId, NodeId>& next) {
  if (!has_memory(node.op)) {
    for (int i = 0; i < arity(node.op); ++i) node.inputs.at(i) = next.at(node.inputs.at(i));
    return graph.rebuild(node);
  }
  const bool includes_now = node.interval.low == 0;
  node.interval.low = std::max<std::int64_t>(node.interval.low - stride, 0);
  if (node.interval.bounded()) node.interval.high -= stride;
  const NodeId past = graph.rebuild(node);

  if (node.op == Op::Delay || (arity(node.op) == 1 && !includes_now)) return past;
  const NodeId p = next.at(node.inputs[0]);
  if (!includes_now) return graph.binary(Op::And, p, past);
  const NodeId q = next.at(node.operands().back());
  switch (static_cast<Temporal>(node.op)) {
    case Temporal::Once: return graph.binary(Op::Or, p, past);
    case Temporal::Historically: return graph.binary(Op::And, p, past);
    case Temporal::Since: return graph.binary(Op::Or, q, graph.binary(Op::And, p, past));
    case Temporal::SinceInclusive: return graph.binary(Op::And, p, graph.binary(Op::Or, q, past));
  }
  FORESTL_UNREACHABLE();
}

}  // namespace

std::optional<NodeId> shift(Graph& graph, NodeId cause, std::int64_t steps) {
  // Simplifying also removes the windows of [0,0], which have no past to keep.
  cause = simplify(graph, cause);
  const auto newest = newest_read(graph, cause, [](std::string_view) { return true; });
  if (newest && *newest < steps) return std::nullopt;

  while (steps > 0) {
    const std::vector<NodeId> nodes = present_part(graph, cause);
    if (std::ranges::any_of(nodes, [&](NodeId id) { return is_moving(graph[id].op); })) return {};
    std::int64_t stride = steps;
    for (const NodeId id : nodes) stride = std::min(stride, longest_stride(graph, graph[id]));
    std::unordered_map<NodeId, NodeId> next;
    for (const NodeId id : nodes) next.emplace(id, advance(graph, graph[id], stride, next));
    cause = simplify(graph, next.at(cause));
    steps -= stride;
  }
  return cause;
}

}  // namespace forestl::ir

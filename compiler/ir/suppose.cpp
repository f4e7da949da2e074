#include "compiler/ir/suppose.hpp"

#include <algorithm>
#include <cmath>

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

/// The moving statistic `id`, from what the earlier steps hold and a `sample` for the current one.
NodeId add_sample(Graph& graph, NodeId id, NodeId sample) {
  const Node node = graph[id];
  const NodeId x = node.inputs[0];
  const NodeId zero = graph.number(0);
  const NodeId one = graph.number(1);
  const NodeId nan = graph.number(NAN);
  const NodeId started = graph.prev(graph.boolean(true));
  const auto plus = [&](NodeId a, NodeId b) { return graph.binary(Op::Add, a, b); };
  const auto minus = [&](NodeId a, NodeId b) { return graph.binary(Op::Subtract, a, b); };
  const auto times = [&](NodeId a, NodeId b) { return graph.binary(Op::Multiply, a, b); };
  const auto over = [&](NodeId a, NodeId b) { return graph.binary(Op::Divide, a, b); };
  const auto is_nan = [&](NodeId value) { return graph.unary(Op::IsNan, value); };
  const auto past = [&](Op op, NodeId value, NodeId empty) {
    if (node.steps() == 1) return empty;
    const NodeId own = op == Op::Smoothed ? id : graph.moving(op, value, node.steps() - 1);
    return graph.select(started, graph.delay(own, 1), empty);
  };
  const auto unless_nan = [&](NodeId value, NodeId otherwise) {
    return graph.select(is_nan(value), otherwise, value);
  };
  const NodeId count = past(Op::MovingSum, minus(one, is_nan(x)), zero);
  const NodeId sum = plus(past(Op::MovingSum, x, zero), unless_nan(sample, zero));
  switch (static_cast<Moving>(node.op)) {
    case Moving::MovingSum: return sum;
    case Moving::MovingMean: return over(sum, plus(count, minus(one, is_nan(sample))));
    case Moving::MovingMin:
    case Moving::MovingMax: {
      const NodeId before = past(node.op, x, nan);
      return graph.binary(node.op == Op::MovingMin ? Op::Min : Op::Max, unless_nan(before, sample),
                          unless_nan(sample, before));
    }
    case Moving::MovingStd: {
      const NodeId before = past(node.op, x, nan);
      const NodeId gap = minus(sample, past(Op::MovingMean, x, nan));
      const NodeId more = plus(count, one);
      const NodeId squares = times(count, plus(times(before, before), over(times(gap, gap), more)));
      const NodeId widened =
          graph.select(count, graph.unary(Op::Sqrt, over(squares, more)), minus(sample, sample));
      return graph.select(is_nan(sample), before, widened);
    }
    case Moving::Smoothed: {
      const NodeId before = past(node.op, x, nan);
      const NodeId moved = plus(before, over(minus(sample, before), graph.number(node.number)));
      return graph.select(is_nan(sample), graph.select(started, graph.delay(id, 1), nan),
                          unless_nan(moved, sample));
    }
  }
  FORESTL_UNREACHABLE();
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
    } else if (is_moving(node.op)) {
      now.emplace(id, add_sample(graph, id, now.at(node.inputs[0])));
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

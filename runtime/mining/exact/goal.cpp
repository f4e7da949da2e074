#include "runtime/mining/exact/goal.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace forestl::mining {
namespace {

Circuit make_circuit(Problem& problem, const Shape& shape) {
  const ir::Graph& graph = problem.context.graph;
  std::unordered_map<ir::NodeId, std::size_t> numbers;
  std::unordered_set<ir::NodeId> open;
  for (const Shape::Hole& hole : shape.holes) {
    numbers.emplace(hole.node, numbers.size());
    open.insert(hole.node);
  }

  Circuit circuit;
  std::vector<ir::NodeId> gates;
  for (const ir::NodeId id : graph.reachable(shape.core)) {
    const std::span<const ir::NodeId> operands = graph[id].operands();
    if (std::ranges::none_of(operands, [&](ir::NodeId part) { return open.contains(part); })) {
      continue;
    }
    open.insert(id);
    gates.push_back(id);
    for (const ir::NodeId operand : operands) {
      if (!open.contains(operand) && numbers.emplace(operand, numbers.size()).second) {
        circuit.constants.emplace_back(problem.evaluator.verdicts(operand));
      }
    }
  }
  for (const ir::NodeId id : gates) {
    const ir::Node& node = graph[id];
    circuit.gates.push_back({node.op, node.interval, numbers.at(node.operands().front()),
                             numbers.at(node.operands().back())});
    numbers.emplace(id, numbers.size());
  }
  return circuit;
}

}  // namespace

Goal::Goal(Problem& problem, const Request& request, const Shape& shape, std::size_t number)
    : shape_(&shape), number_(number), before_(request.score) {
  // The guard fails in the first `lag` steps of a trace, so no row moves into another trace.
  const data::Truth undecided = problem.evaluator.verdicts(shape.guard) & ~request.covered;
  const data::Truth positive = undecided & problem.target.positive;
  const data::Truth negative = undecided & problem.target.negative;
  positive_ = Vectors(positive, static_cast<std::size_t>(shape.lag));
  negative_ = Vectors(negative, static_cast<std::size_t>(shape.lag));
  worst_ = {positive.count(), negative.count()};
  if (!shape.core_is_hole()) circuit_ = make_circuit(problem, shape);
}

}  // namespace forestl::mining

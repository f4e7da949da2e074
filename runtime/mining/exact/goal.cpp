#include "runtime/mining/exact/goal.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

namespace forestl::mining {
namespace {

void move_earlier(std::span<Word> words, std::size_t steps) {
  const auto word = [&](std::size_t index) { return index < words.size() ? words[index] : 0; };
  const std::size_t bits = steps % 64;
  for (std::size_t index = 0; index < words.size(); ++index) {
    const Word carried = bits == 0 ? 0 : word(index + steps / 64 + 1) << (64 - bits);
    words[index] = (word(index + steps / 64) >> bits) | carried;
  }
}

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

Goal::Goal(Problem& problem, const BitLayout& layout, const Request& request, const Shape& shape,
           std::size_t number)
    : shape_(&shape), number_(number), before_(request.score), masks_(layout.vectors(2)) {
  data::Truth undecided = problem.evaluator.verdicts(shape.guard);
  layout.kernels.blend(undecided.words(), request.covered.words(), layout.none(), undecided.words(),
                       undecided.words());
  // The guard fails in the first `lag` steps of a trace, so no row moves into another trace.
  for (const std::size_t mask : {kPositive, kNegative}) {
    const Target& target = problem.target;
    const data::Truth& scored = mask == kPositive ? target.positive : target.negative;
    layout.both(undecided.words(), scored.words(), masks_[mask]);
    move_earlier({masks_[mask], layout.words}, static_cast<std::size_t>(shape.lag));
  }
  worst_ = {layout.kernels.count(layout.none(), masks()).misses,
            layout.kernels.count(layout.all(), masks()).false_alarms};
  if (!shape.core_is_hole()) circuit_ = make_circuit(problem, shape);
}

}  // namespace forestl::mining

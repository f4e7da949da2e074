#include "runtime/control/attack/direction.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <optional>
#include <unordered_map>

#include "compiler/ir/arithmetic.hpp"

namespace forestl::control {
namespace {

using Loop = ir::TransitionSystem;
using Weights = std::vector<std::pair<std::size_t, double>>;

constexpr std::size_t kSums = 6;
constexpr std::size_t kMostAxes = 32;
constexpr int kSampledNodes = 64;

Direction along(const Weights& weights) {
  Direction direction{[weights](const Snapshot& snapshot) {
    double sum = 0;
    for (const auto& [state, weight] : weights)
      sum += weight * std::bit_cast<double>(snapshot[state]);
    return sum;
  }};
  for (const auto& [state, weight] : weights) direction.states.push_back(state);
  return direction;
}

/// The left side of a comparison less its right side, as straight-line code on a snapshot.
class Difference {
 public:
  /// Empty if it reads more than the states of one step.
  static std::optional<Difference> of(const ir::Graph& graph, const Loop& loop,
                                      const ir::Node& comparison) {
    Difference code;
    const std::optional<std::size_t> left = code.add(graph, loop, comparison.inputs[0]);
    const std::optional<std::size_t> right = code.add(graph, loop, comparison.inputs[1]);
    if (!left || !right || code.states_.empty()) return {};
    code.instructions_.push_back({ir::Op::Subtract, *left, *right});
    return code;
  }

  double operator()(const Snapshot& snapshot) {
    for (Instruction& one : instructions_) {
      if (one.op == ir::Op::Number) continue;
      one.value = one.op == ir::Op::Signal ? std::bit_cast<double>(snapshot[one.left])
                                           : ir::calculate(one.op, instructions_[one.left].value,
                                                           instructions_[one.right].value);
    }
    return instructions_.back().value;
  }

  const std::vector<std::size_t>& states() const { return states_; }

 private:
  struct Instruction {
    ir::Op op;
    std::size_t left = 0;  ///< An earlier instruction, or for a signal a state.
    std::size_t right = 0;
    double value = 0;
  };

  std::optional<std::size_t> add(const ir::Graph& graph, const Loop& loop, ir::NodeId root) {
    for (const ir::NodeId id : graph.reachable(root)) {
      if (places_.contains(id)) continue;
      const ir::Node& node = graph[id];
      const ir::Family family = ir::family(node.op);
      if (node.op == ir::Op::Number) {
        instructions_.push_back({.op = node.op, .value = node.number});
      } else if (family == ir::Family::Arithmetic || family == ir::Family::Function) {
        instructions_.push_back(
            {node.op, places_.at(node.operands().front()), places_.at(node.operands().back())});
      } else {
        const std::optional<std::size_t> place =
            node.op == ir::Op::Signal ? add_signal(graph, loop, node.name) : std::nullopt;
        if (!place) return {};
        places_.emplace(id, *place);
        continue;
      }
      places_.emplace(id, instructions_.size() - 1);
    }
    return places_.at(root);
  }

  std::optional<std::size_t> add_signal(const ir::Graph& graph, const Loop& loop,
                                        std::string_view name) {
    const std::size_t variable = loop.variable_named(name);
    if (variable < Loop::kFirstState || variable >= loop.first_control) {
      const std::optional<ir::NodeId> definition = loop.definition_of(variable);
      if (!definition) return {};
      return add(graph, loop, *definition);
    }
    states_.push_back(variable - Loop::kFirstState);
    instructions_.push_back({ir::Op::Signal, states_.back()});
    return instructions_.size() - 1;
  }

  std::vector<Instruction> instructions_;
  std::unordered_map<ir::NodeId, std::size_t> places_;
  std::vector<std::size_t> states_;
};

}  // namespace

double spread(const Direction& direction, const Archive& archive, Random& random) {
  double sum = 0;
  for (int i = 0; i < kSampledNodes; ++i) {
    const double one = direction.height_of(random.among(archive.nodes()).snapshot);
    sum += std::abs(one - direction.height_of(random.among(archive.nodes()).snapshot));
  }
  return sum > 0 && std::isfinite(sum) ? sum / kSampledNodes : 1;
}

std::vector<Direction> some_directions(const Runner& runner, const Archive& archive,
                                       Random& random) {
  const std::size_t states = runner.states();
  std::vector<Direction> directions;
  for (std::size_t i = 0; i < std::min(states, kMostAxes); ++i) {
    const std::size_t state = states > kMostAxes ? random.below(states) : i;
    for (const double sign : {1.0, -1.0}) directions.push_back(along({{state, sign}}));
  }
  for (std::size_t i = 0; i < kSums && states > 1; ++i) {
    Weights weights;
    for (std::size_t terms = 2 + random.below(2); terms > 0; --terms) {
      const std::size_t state = random.below(states);
      const double weight = random.normal();
      weights.emplace_back(state, weight / spread(along({{state, 1}}), archive, random));
    }
    directions.push_back(along(weights));
  }
  return directions;
}

std::vector<Direction> directions_of_label(const Runner& runner, const Archive& archive,
                                           Random& random) {
  const ir::Graph& graph = runner.context().graph;
  std::vector<Direction> directions;
  for (const ir::NodeId id : graph.reachable(runner.loop().violation.value())) {
    if (!ir::is_comparison(graph[id].op)) continue;
    std::optional<Difference> difference = Difference::of(graph, runner.loop(), graph[id]);
    if (!difference) continue;
    int above = 0;
    for (int i = 0; i < kSampledNodes; ++i) {
      above += (*difference)(random.among(archive.nodes()).snapshot) > 0 ? 1 : 0;
    }
    const double sign = 2 * above > kSampledNodes ? -1 : 1;
    directions.push_back({[sign, code = *difference](const Snapshot& snapshot) mutable {
                            return sign * code(snapshot);
                          },
                          difference->states()});
  }
  return directions;
}

std::vector<int> leanings_of(const Runner& runner, const Archive& archive, Random& random) {
  std::vector<bool> rises(runner.states());
  std::vector<bool> falls(runner.states());
  for (const Direction& direction : directions_of_label(runner, archive, random)) {
    for (int i = 0; i < kSampledNodes; ++i) {
      const Archive::Node& node = random.among(archive.nodes());
      const double height = direction.height_of(node.snapshot);
      for (const std::size_t state : direction.states) {
        const double value = node.state(state);
        Snapshot moved = node.snapshot;
        moved[state] = std::bit_cast<std::uint64_t>(value + 1e-6 * (1 + std::abs(value)));
        const double gain = direction.height_of(moved) - height;
        if (gain > 0) rises[state] = true;
        if (gain < 0) falls[state] = true;
      }
    }
  }
  std::vector<int> leanings;
  for (std::size_t state = 0; state < runner.states(); ++state)
    leanings.push_back((rises[state] ? 1 : 0) - (falls[state] ? 1 : 0));
  return leanings;
}

}  // namespace forestl::control

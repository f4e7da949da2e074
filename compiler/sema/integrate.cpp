#include "compiler/sema/integrate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

using ir::NodeId;
using ir::Op;
using Vector = std::vector<NodeId>;

class Integrator {
 public:
  Integrator(Terms& terms, std::span<const Derivative> derivatives) : terms_(terms) {
    for (const auto& [state, rate] : derivatives) {
      states_.push_back(state);
      rates_.push_back(rate);
    }
    std::unordered_set<NodeId> moves(states_.begin(), states_.end());
    for (const NodeId id : terms.graph.reachable(rates_)) {
      const ir::Node& node = terms.graph[id];
      const auto is_moving = [&](NodeId operand) { return moves.contains(operand); };
      if (ir::has_memory(node.op) || std::ranges::none_of(node.operands(), is_moving)) continue;
      moves.insert(id);
      moving_.push_back(id);
    }
  }

  const Vector& states() const { return states_; }

  /// About how many nodes `advance` makes.
  std::int64_t size() const { return 4 * (std::ssize(moving_) + 4 * std::ssize(states_)); }

  Vector advance(const Vector& x, double h) const {
    const Vector k1 = rates_at(x);
    const Vector k2 = rates_at(plus(x, h / 2, k1));
    const Vector k3 = rates_at(plus(x, h / 2, k2));
    const Vector k4 = rates_at(plus(x, h, k3));
    return plus(x, h / 6, plus(plus(plus(k1, 2, k2), 2, k3), 1, k4));
  }

 private:
  Vector rates_at(const Vector& x) const {
    Rewritten staged;
    for (std::size_t i = 0; i < x.size(); ++i) staged.emplace(states_[i], x[i]);
    for (const NodeId id : moving_) staged.emplace(id, terms_.rebuild(id, staged));
    Vector rates = rates_;
    for (NodeId& rate : rates) {
      if (const auto found = staged.find(rate); found != staged.end()) rate = found->second;
    }
    return rates;
  }

  /// x + factor * y.
  Vector plus(Vector x, double factor, const Vector& y) const {
    ir::Graph& graph = terms_.graph;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const NodeId term =
          factor == 1 ? y[i] : graph.binary(Op::Multiply, graph.number(factor), y[i]);
      x[i] = graph.binary(Op::Add, x[i], term);
    }
    return x;
  }

  Terms& terms_;
  Vector states_;
  Vector rates_;
  Vector moving_;  ///< The nodes of the rates that change with the states, operands first.
};

}  // namespace

std::vector<NodeId> integrate(Terms& terms, Budget& budget, std::span<const Derivative> derivatives,
                              double seconds, std::int64_t substeps) {
  const Integrator integrator(terms, derivatives);
  const std::int64_t parts = integrator.size() * substeps;
  if (parts > limits::kIntegratedParts) {
    throw Error(fmt::format("unrolled, the `der` equations are past the limit of {} parts",
                            limits::kIntegratedParts),
                fmt::format("each substep takes {}", integrator.size()));
  }
  budget.spend(static_cast<std::size_t>(parts));
  Vector x = integrator.states();
  for (std::int64_t i = 0; i < substeps; ++i) {
    x = integrator.advance(x, seconds / static_cast<double>(substeps));
  }
  return x;
}

}  // namespace forestl::sema

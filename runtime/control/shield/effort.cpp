#include "runtime/control/shield/effort.hpp"

#include <algorithm>

#include "runtime/control/shield/tuning.hpp"

namespace forestl::control {
namespace {

/// About the nanoseconds of a step in a trial, as measured on the plants of the scoreboard.
double cost_of(const ir::Graph& graph, const ir::System& system) {
  std::vector<ir::NodeId> equations;
  for (const ir::State& state : system.states) {
    if (state.next) equations.push_back(*state.next);
  }
  double cost = 6;
  for (const ir::Noise& noise : system.noises) {
    cost += noise.distribution.kind == ir::Distribution::Kind::Normal ? 20 : 1;
  }
  for (const ir::NodeId id : graph.reachable(equations)) {
    cost += ir::family(graph[id].op) == ir::Family::Function ? 3 : 0.04;
  }
  for (const ir::Signal& control : system.controls) {
    cost += 5 + 0.3 * static_cast<double>(std::min<std::size_t>(control.members.size(), 40));
  }
  return cost;
}

}  // namespace

Effort::Effort(const ir::Graph& graph, const Problem& problem) {
  const bool is_outside = problem.system.is_outside();
  if (!is_outside) weight = std::max(1.0, cost_of(graph, problem.system) / kTuning.usual_cost);
  const auto sample = static_cast<double>(problem.max_traces * problem.steps);
  const double steps =
      sample * (is_outside ? kTuning.outside_attack_per_sample : kTuning.attack_per_sample);
  const auto divided_by = [&](double divisor) {
    return std::clamp(static_cast<std::int64_t>(steps / divisor), problem.steps,
                      limits::kSimulatedSteps);
  };
  attack_steps = divided_by(weight);
  // An attack misses more where it is smaller, and where it has many controls to get right.
  const auto controls = static_cast<double>(problem.system.controls.size());
  const double repeats = controls > 1 && !is_outside ? 2 : 1;
  final_steps = divided_by(std::max(1.0, weight / kTuning.final_weight) / repeats);
  margin = std::min(kTuning.margin_price * std::max(weight, controls), kTuning.most_margin_price);
  // A small attack is better spent on many runs than on one.
  horizon = std::max(problem.steps, std::min(is_outside ? kTuning.outside_horizon : kTuning.horizon,
                                             attack_steps / 100));
}

}  // namespace forestl::control

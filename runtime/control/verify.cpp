#include "runtime/control/verify.hpp"

#include "runtime/control/explorer.hpp"
#include "runtime/simulate/check.hpp"

namespace forestl::control {

Verification verify(Context& context, const ir::System& system, ir::NodeId label,
                    const ir::Controller& controller, const ir::Policy* policy,
                    std::int64_t max_states) {
  const Stopwatch stopwatch(context, "verification");
  ir::Graph& graph = context.graph;
  if (max_states < 1) throw Error("`max_states` must be at least 1");
  const std::string owner = simulation::quoted_name(system);
  ir::check_signals(graph, {&label, 1}, system.signals(), owner);
  simulation::check_experiment(graph, {system, policy});
  ir::Controller fitted;
  // A system without controls has no controller, but its runs can be explored all the same.
  if (!system.controls.empty() || !controller.guards.empty()) {
    fitted = ir::make_controller(graph, controller.causes(), system.signals(), owner,
                                 controller.fallback);
  }

  // Breadth first, so the first violation that it meets is as early as any.
  Explorer explorer(context, {system, policy, fitted, graph.as_formula(label)}, max_states);
  for (std::uint32_t from = 0; from < explorer.states(); ++from) {
    const bool violates = explorer.find_transition(from, [&](const Explorer::Transition& taken) {
      if (!taken.violates) explorer.follow(from);
      return taken.violates;
    });
    if (violates) return {explorer.states(), explorer.violating_trace(from)};
  }
  return {explorer.states(), {}};
}

}  // namespace forestl::control

#include "runtime/control/verify.hpp"

#include <algorithm>
#include <iterator>
#include <vector>

#include "runtime/control/explorer.hpp"
#include "runtime/control/idle_outputs.hpp"
#include "runtime/simulate/check.hpp"

namespace forestl::control {

Verification verify(Context& context, const ir::System& system, ir::NodeId label,
                    const ir::Controller& controller, const ir::Policy* policy,
                    std::int64_t max_states) {
  const Stopwatch stopwatch(context, "verification");
  ir::Graph& graph = context.graph;
  if (max_states < 1) throw Error("`max_states` must be at least 1");
  simulation::check_experiment(graph, {system, policy});

  std::vector<ir::NodeId> readers = controller.causes();
  readers.push_back(label);
  for (std::size_t i = 0; policy != nullptr && i < policy->rules.size(); ++i) {
    std::ranges::copy(policy->rules[i].choice.operands(), std::back_inserter(readers));
  }
  const ir::System explored = without_idle_outputs(graph, system, readers);

  // Breadth first, so the first violation that it meets is as early as any.
  Explorer explorer(context, ir::close_loop(graph, explored, policy, &controller, label),
                    max_states);
  for (std::uint32_t from = 0; from < explorer.states(); ++from) {
    const bool violates = explorer.find_transition(from, [&](const Explorer::Transition& taken) {
      if (!taken.violates && !taken.ends) explorer.follow(from);
      return taken.violates;
    });
    if (!violates) continue;
    data::Dataset trace = explorer.violating_trace(from);
    restore_idle_outputs(context, system, trace);
    trace.period = system.period;
    return {explorer.states(), std::move(trace)};
  }
  return {explorer.states(), {}};
}

}  // namespace forestl::control

#include <algorithm>

#include "runtime/control/assess.hpp"
#include "runtime/control/attack/attack.hpp"
#include "runtime/control/problem.hpp"
#include "runtime/simulate/check.hpp"

namespace forestl::control {
namespace {

double per(double amount, std::int64_t count) {
  return amount / static_cast<double>(std::max<std::int64_t>(count, 1));
}

/// The most failures for its traces, and then the least freedom.
const AgentTally& worst_of(const std::vector<AgentTally>& tallies) {
  return *std::ranges::max_element(tallies, {}, [](const AgentTally& tally) {
    return std::pair(per(static_cast<double>(tally.failures), tally.traces),
                     -per(tally.freedom, tally.steps));
  });
}

AgentTally sum_of(const std::vector<AgentTally>& tallies) {
  AgentTally sum;
  for (const AgentTally& tally : tallies) {
    sum.traces += tally.traces;
    sum.dead_ends += tally.dead_ends;
  }
  return sum;
}

}  // namespace

simulation::Experiment usual_attack(const ir::System& system) {
  if (system.is_outside()) return {.system = system, .traces = 200, .steps = 500};
  return {.system = system, .traces = 4'000, .steps = 10'000};
}

Assessment assess_hostile(Context& context, const simulation::Experiment& experiment,
                          ir::NodeId label, Budget& budget) {
  simulation::check_experiment(context.graph, experiment);
  const ir::Controller none;
  const ir::Controller& controller =
      experiment.controller != nullptr ? *experiment.controller : none;
  const std::int64_t steps = experiment.traces * experiment.steps;
  Runner runner(
      context, budget, experiment.system,
      ir::close_loop(context.graph, experiment.system, experiment.policy, &controller, label),
      static_cast<double>(steps));
  Target target{.runner = runner, .horizon = experiment.steps};
  const Attack found = attack(target, derive_seed(experiment.seed, "attack"), steps);

  AgentTally worst = worst_of(found.tallies);
  Assessment result{.steps = experiment.steps, .controls = experiment.system.controls.size()};
  if (found.counterexamples.empty()) {
    const AgentTally sum = sum_of(found.tallies);
    result.traces = sum.traces;
    result.dead_ends = sum.dead_ends;
    result.upper_bound = upper_confidence_bound(0, sum.traces);
  } else {
    const auto own = std::ranges::find(found.counterexamples, worst.agent, &Counterexample::agent);
    const Counterexample& shown =
        own != found.counterexamples.end() ? *own : found.counterexamples.front();
    result.counterexample = std::make_shared<data::Dataset>(replay(target, shown));
    result.agent = shown.agent;
    if (worst.failures == 0) {
      const RunResult run =
          runner.run(target.table, {&shown.run, 1}, {.ignores_budget = true}).front();
      worst = {shown.agent, 1, run.steps, 1, run.dead_ends, run.overrides, run.freedom};
    }
    result.traces = worst.traces;
    result.dead_ends = worst.dead_ends;
    result.violations = result.violating_traces = worst.failures;
    result.rate = per(static_cast<double>(worst.failures), worst.steps);
    result.upper_bound = upper_confidence_bound(worst.failures, worst.traces);
  }
  result.total_steps = target.steps;
  result.is_hostile = true;
  result.freedom = per(worst.freedom, worst.steps);
  result.freedom_per_control = ir::freedom_per_control(result.freedom, result.controls);
  if (experiment.policy != nullptr) {
    result.overrides = per(static_cast<double>(worst.overrides), worst.steps);
  }
  return result;
}

}  // namespace forestl::control

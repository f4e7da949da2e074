#include "runtime/control/shield/outside.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/control/attack/target.hpp"
#include "runtime/control/shield/model/model.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

constexpr int kMostModels = 5;
/// The defaults for a simulator are so many times smaller than those for equations.
constexpr std::int64_t kMoreTraces = 10;
constexpr std::int64_t kMoreMaxTraces = 100;
/// Of a full attack: the real steps that each model learns from.
constexpr std::int64_t kShareOfAttack = 4;

/// Adds real runs under `causes` to `runs`, and gives how many of them broke it.
std::int64_t gather(Runner& runner, const Effort& effort, Random& random,
                    std::vector<RunResult>& runs) {
  const std::int64_t horizon = effort.horizon;
  const std::int64_t wanted =
      std::min(effort.attack_steps / kShareOfAttack, runner.budget().steps_left() / 8);
  std::int64_t failures = 0;
  for (std::int64_t steps = 0; steps <= wanted;) {
    std::vector<Run> batch;
    for (int i = 0; i < 8; ++i) {
      const Agent agent = i % 4 == 0 ? Agent{.key = random.bits()}
                                     : hostile_agent(random, Noise::Natural, horizon / 4);
      batch.push_back({{{agent, horizon}}});
    }
    std::vector<RunResult> results = runner.run(lower::RuleTable(), batch, {.keeps_rows = true});
    for (std::size_t i = 0; i < batch.size(); ++i) {
      steps += results[i].steps;
      failures += Target::fails(batch[i], results[i], true) ? 1 : 0;
      runs.push_back(std::move(results[i]));
    }
  }
  return failures;
}

}  // namespace

CauseList attempt_on_model(Context& context, const Problem& problem, Budget& budget,
                           Certifier& certifier, const Attempt& attempt) {
  const Effort effort(context.graph, problem);
  Random random(attempt.seed);
  std::vector<RunResult> runs;
  CauseList causes = direct_causes(context.graph, problem);
  CauseList best = causes;
  for (int number = 0;; ++number) {
    // Without the policy, which would hide what the other controls do.
    const ir::Controller controller = problem.controller(context.graph, causes);
    Runner runner(
        context, budget, problem.system,
        ir::close_loop(context.graph, problem.system, nullptr, &controller, problem.label), 0);
    const std::int64_t failures = gather(runner, effort, random, runs);
    verbose(context, "{} real runs failed, after {} steps of the simulator", failures,
            budget.outside_steps());
    if (number > 0) {
      if (certifier.is_better(causes, best)) best = causes;
      if (certifier.suffices(best) || number == kMostModels) return best;
      attempt.standing.last_counterexample = fmt::format("the simulator, on model {}", number);
    }

    const ir::System model =
        fit_model(context, problem.system, runner.traces(runs, runner.loop().first_noise));
    const Problem on_model{.system = model,
                           .label = problem.label,
                           .search = problem.search,
                           .policy = problem.policy,
                           .target = problem.target,
                           .traces = problem.traces * kMoreTraces,
                           .steps = problem.steps,
                           .max_traces = problem.max_traces * kMoreMaxTraces,
                           .seed = random.bits()};
    // A proof of a model would say nothing of the simulator.
    Certifier by_model(context, on_model, budget, false);
    Attempt next = attempt;
    next.seed = random.bits();
    next.bar = -ir::kInfinity;
    next.caution = 2.0 * (1 << number);
    causes = make_attempt(context, Layout(context, on_model), budget, by_model, next).value();
  }
}

}  // namespace forestl::control

#include "runtime/control/shield/outside.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/control/attack/target.hpp"
#include "runtime/control/shield/model/label_fit.hpp"
#include "runtime/control/shield/model/model.hpp"
#include "runtime/control/shield/model/table_model.hpp"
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

RunResult as_run(const data::Dataset& trace) {
  RunResult run;
  for (std::size_t row = 0; row < trace.rows(); ++row) {
    for (const data::Column& column : trace.columns) run.rows.push_back(column.samples[row]);
  }
  return run;
}

std::optional<Solution> solve(Context& context, const Layout& layout, Budget& budget,
                              const TransitionTable& table) {
  const Problem& problem = layout.problem();
  const std::optional<TableModel> model = model_of(context.graph, problem.system, table);
  if (!model) return {};
  const Problem on_model{
      .system = model->system,
      .label = context.graph.binary(ir::Op::Or, problem.label, model->is_unknown),
      .search = problem.search};
  std::optional<Solution> solution =
      solve_game(context, on_model, layout.direct(), layout.features(), [&] { budget.check(); });
  if (!solution || solution->shields.empty()) return {};
  // A shorter shield can seem as free to a random agent, and yet bar the way to the agent's goal.
  solution->shields.resize(1);
  return solution;
}

}  // namespace

std::optional<Solution> solve_on_table(Context& context, const Layout& layout, Budget& budget,
                                       const data::Dataset& sample) {
  std::optional<TransitionTable> table = tabulate(context, layout.problem(), budget, sample);
  if (!table) return {};
  std::optional<Solution> solution = solve(context, layout, budget, *table);
  // Where a state counts the steps, every way leads to one that is always cut off.
  if (!solution && table->trust_all()) return solve(context, layout, budget, *table);
  return solution;
}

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
      // It may be the only run that has shown some way to fail.
      if (certifier.knows_counterexample(causes)) {
        runs.push_back(as_run(certifier.certify(causes).counterexample.value()));
      }
    }

    const data::Dataset traces = runner.traces(runs, runner.loop().first_noise);
    const ir::System model = fit_model(context, problem.system, traces);
    const Problem on_model{.system = model,
                           .label = fit_label(context, problem, traces),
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

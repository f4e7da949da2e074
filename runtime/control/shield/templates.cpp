#include "runtime/control/shield/templates.hpp"

#include <algorithm>

#include "compiler/ir/suppose.hpp"
#include "runtime/control/attack/script.hpp"
#include "runtime/mining/mine.hpp"

namespace forestl::control {
namespace {

constexpr int kMostRounds = 16;

/// Holds where `controller` allows nothing.
ir::NodeId dead_end_of(ir::Graph& graph, const ir::Controller& controller) {
  std::vector<ir::NodeId> closed;
  for (std::int64_t number = 0; number < controller.combinations(); ++number) {
    const std::vector<double> values = controller.combination(number);
    std::unordered_map<ir::NodeId, ir::NodeId> samples;
    for (std::size_t i = 0; i < values.size(); ++i) {
      const ir::Signal& control = controller.controls[i];
      samples.emplace(graph.signal(control.name), control.constant(graph, values[i]));
    }
    closed.push_back(ir::suppose(graph, graph.any_of(controller.forbidden()), samples));
  }
  return graph.all_of(closed);
}

/// Random runs show what is usual, and hostile ones and the counterexample what goes wrong.
data::Dataset examples(Context& context, const Problem& problem, Budget& budget,
                       const ir::Controller& controller, const Verification* verdict,
                       Random& random) {
  Runner runner(context, budget, problem.system,
                ir::close_loop(context.graph, problem.system, nullptr, &controller, problem.label),
                static_cast<double>(problem.traces * problem.steps));
  std::vector<Run> runs;
  for (std::int64_t i = 0; i < problem.traces; ++i) {
    const Agent agent = i % 2 == 0 ? Agent{.key = random.bits()}
                                   : hostile_agent(random, Noise::Extreme, problem.steps / 4);
    runs.push_back({{{agent, problem.steps}}});
  }
  if (verdict != nullptr && verdict->counterexample && !problem.system.is_outside()) {
    runs.push_back(script_of(runner, *verdict->counterexample));
  }
  return runner.traces(runner.run(lower::RuleTable(), runs, {.stops = 0, .keeps_rows = true}),
                       runner.loop().first_noise);
}

CauseList new_causes(Context& context, const Problem& problem, const data::Dataset& runs,
                     const ir::Controller& controller, double seconds) {
  ir::Graph& graph = context.graph;
  const CauseList known = controller.causes();
  ir::SearchSettings search = problem.avoidable_search(graph);
  search.time_limit = seconds;
  if (search.max_causes != ir::kUnbounded) search.max_causes -= std::ssize(known);
  CauseList found;
  for (const bool counts_dead_ends : {false, true}) {
    if (search.max_causes <= 0 || (counts_dead_ends && !controller.is_numbered())) break;
    const ir::NodeId unwanted =
        counts_dead_ends ? graph.binary(ir::Op::Or, problem.label, dead_end_of(graph, controller))
                         : problem.label;
    for (const mining::Cause& cause : mining::mine(context, runs, unwanted, search).causes) {
      if (std::ranges::count(known, cause.formula) == 0) found.push_back(cause.formula);
    }
    if (!found.empty()) break;
  }
  return found;
}

}  // namespace

CauseList mine_templates(Context& context, const Problem& problem, Budget& budget,
                         Certifier& certifier, Standing& standing, CauseList causes,
                         std::uint64_t seed) {
  Random random(seed);
  CauseList best = causes;
  for (int round = 0; round < kMostRounds && !certifier.suffices(causes); ++round) {
    const ir::Controller controller = problem.controller(context.graph, causes);
    const Verification* verdict =
        certifier.knows_counterexample(causes) ? &certifier.certify(causes) : nullptr;
    const data::Dataset runs = examples(context, problem, budget, controller, verdict, random);
    const CauseList found = new_causes(context, problem, runs, controller, budget.seconds_left());
    budget.check();
    if (found.empty()) break;
    causes.insert(causes.end(), found.begin(), found.end());
    standing.causes = causes;
    if (certifier.is_better(causes, best)) best = causes;
  }
  for (std::size_t i = best.size(); i-- > 0;) {
    standing.causes = best;
    CauseList fewer = best;
    fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
    if (certifier.is_better(fewer, best)) best = std::move(fewer);
  }
  return best;
}

}  // namespace forestl::control

#include "runtime/control/synthesis/examples.hpp"

#include <algorithm>

#include "runtime/control/synthesis/tuning.hpp"
#include "runtime/data/evaluate.hpp"

namespace forestl::control {
namespace {

using Kind = ir::Distribution::Kind;

/// Holds at three steps in ten, scattered by `trace` and `step` alone. Unlike a random draw, it can
/// be read off a trace afterwards.
ir::NodeId stray_steps(ir::Graph& graph) {
  const auto with = [&](ir::Op op, ir::NodeId value, double number) {
    return graph.binary(op, value, graph.number(number));
  };
  constexpr double kPrime = 10'007;
  const ir::NodeId position = graph.binary(ir::Op::Add, graph.signal("step"),
                                           with(ir::Op::Multiply, graph.signal("trace"), 1009));
  const ir::NodeId residue = with(ir::Op::Modulo, with(ir::Op::Multiply, position, 7919), kPrime);
  const ir::NodeId square = graph.binary(ir::Op::Multiply, residue, residue);
  return with(ir::Op::Less, with(ir::Op::Modulo, square, kPrime), 0.3 * kPrime);
}

ir::Distribution straying(ir::Graph& graph, const ir::Distribution& own,
                          const ir::Signal& control) {
  const ir::NodeId strays = stray_steps(graph);
  if (own.kind == Kind::Bernoulli) {
    return {Kind::Bernoulli, {graph.select(strays, graph.number(0.5), own.arguments.front())}};
  }
  ir::Distribution mixed{Kind::Choice};
  for (std::size_t i = 0; i < own.arguments.size(); ++i) {
    for (const double member : control.members) {
      mixed.arguments.push_back(
          graph.select(strays, control.constant(graph, member), own.arguments[i]));
      mixed.weights.push_back(own.weights.empty() ? graph.number(1) : own.weights[i]);
    }
  }
  return mixed;
}

ir::Policy straying(ir::Graph& graph, ir::Policy policy, const ir::System& system) {
  for (ir::Policy::Rule& rule : policy.rules) {
    rule.choice = straying(graph, rule.choice, *ir::find_signal(system.controls, rule.control));
  }
  return policy;
}

void append_trace(data::Dataset& to, const data::Dataset& from, std::size_t trace) {
  const auto begin = static_cast<std::ptrdiff_t>(from.starts[trace]);
  const auto end = static_cast<std::ptrdiff_t>(from.starts[trace + 1]);
  for (std::size_t i = 0; i < to.columns.size(); ++i) {
    const auto samples = from.columns[i].samples.begin();
    std::vector<double>& target = to.columns[i].samples;
    target.insert(target.end(), samples + begin, samples + end);
  }
  to.starts.push_back(to.rows() + static_cast<std::size_t>(end - begin));
}

}  // namespace

Examples gather(const ControllerTrials& trials, const CauseList& causes, std::size_t batches) {
  Context& context = trials.context();
  ir::Graph& graph = context.graph;
  const Problem& problem = trials.problem();
  const ir::Controller controller = problem.controller(graph, causes);
  std::optional<ir::Policy> policy;
  if (problem.policy != nullptr) policy = straying(graph, *problem.policy, problem.system);
  const auto simulate = [&](std::size_t batch) {
    simulation::Experiment experiment = trials.experiment(controller, batch);
    if (policy) experiment.policy = &*policy;
    return simulation::simulate(context, experiment);
  };
  const ir::NodeId onset =
      graph.binary(ir::Op::And, problem.label, graph.prev(graph.unary(ir::Op::Not, problem.label)));

  Examples examples{.dataset = simulate(0)};
  data::Dataset& kept = examples.dataset;
  examples.usual_rows = kept.rows();
  std::int64_t onsets = data::verdicts(context, kept, onset).count();
  auto traces = static_cast<std::int64_t>(kept.traces());
  for (std::size_t batch = 1;
       batch < std::min(batches, trials.batches()) && !trials.is_enough(onsets, traces); ++batch) {
    traces += trials.experiment(controller, batch).traces;
    if (!policy && trials.was_clean(causes, batch)) continue;
    const data::Dataset more = simulate(batch);
    const data::Truth found = data::verdicts(context, more, onset);
    for (std::size_t trace = 0; trace < more.traces() && onsets < kTuning.most_onsets; ++trace) {
      const std::int64_t before = onsets;
      for (std::size_t row = more.starts[trace]; row < more.starts[trace + 1]; ++row) {
        onsets += found[row] ? 1 : 0;
      }
      if (onsets > before) append_trace(kept, more, trace);
    }
  }
  const std::size_t sampled_rows = kept.rows();
  if (const data::Dataset* trace = trials.counterexample(causes)) append_trace(kept, *trace, 0);

  data::Evaluator evaluator(context, kept);
  examples.violations = evaluator.verdicts(problem.label);
  examples.onsets = evaluator.verdicts(onset);
  examples.randomised = evaluator.verdicts(policy ? stray_steps(graph) : graph.boolean(true));
  for (std::size_t row = sampled_rows; row < kept.rows(); ++row) examples.randomised.set(row);
  return examples;
}

}  // namespace forestl::control

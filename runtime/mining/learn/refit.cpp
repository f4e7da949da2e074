#include "runtime/mining/learn/refit.hpp"

#include <algorithm>
#include <utility>

#include "compiler/ir/rewrite.hpp"
#include "runtime/mining/learn/tuning.hpp"
#include "runtime/mining/vocabulary/cuts.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

using ir::NodeId;
using ir::Op;

/// The robustness of a term at a threshold of 0, which tells its verdict at every threshold. As a
/// value it needs no monitor to be compiled.
NodeId margin_of(ir::Graph& graph, NodeId term, std::int64_t longest_trace) {
  const ir::Node node = graph[term];
  const NodeId never = graph.number(-ir::kInfinity);
  if (ir::is_comparison(node.op)) {
    const NodeId value = node.inputs[0];
    return graph.select(graph.unary(Op::IsNan, value), never,
                        node.op == Op::Greater ? value : graph.unary(Op::Negate, value));
  }
  const bool is_once = node.op == Op::Once;
  FORESTL_ASSERT(is_once || node.op == Op::Historically);
  const auto [low, high] = node.interval;
  NodeId margin = margin_of(graph, node.inputs[0], longest_trace);
  if (low < high) {
    const std::int64_t steps = std::min({high - low, longest_trace, limits::kBound - 1}) + 1;
    margin = graph.moving(is_once ? Op::MovingMax : Op::MovingMin, margin, steps);
  }
  if (low == 0) return margin;
  return graph.select(graph.temporal(Op::Once, {low, low}, graph.boolean(true)),
                      graph.delay(margin, low), is_once ? never : graph.number(ir::kInfinity));
}

/// Of the negative steps below every positive one, only the highest can border a good cut.
void drop_hopeless(std::vector<LabelledValue>& steps) {
  double lowest = ir::kInfinity;
  for (const auto [value, positive] : steps) {
    if (positive) lowest = std::min(lowest, value);
  }
  const auto below = std::ranges::partition(steps, [&](auto step) { return step.value >= lowest; });
  // A rounder cut may lie a little lower.
  const auto kept = std::min(std::ssize(below), std::ssize(steps) / 64 + 64);
  std::ranges::nth_element(below, below.begin() + kept, std::greater(), &LabelledValue::value);
  steps.erase(below.begin() + kept, steps.end());
}

}  // namespace

NodeId refitted(Problem& problem, Measure measure, const ir::Clause& clause, std::size_t index,
                const data::Truth& others) {
  ir::Graph& graph = problem.context.graph;
  const Target& target = problem.target;
  const NodeId term = clause.terms[index];
  const std::optional<NodeId> atom = problem.vocabulary.threshold_in(term);
  if (!atom) return term;
  const Op op = graph[*atom].op;
  FORESTL_ASSERT(problem.vocabulary.find(graph[*atom].inputs[0]) != nullptr);
  const Feature& feature = *problem.vocabulary.find(graph[*atom].inputs[0]);
  if (!feature.domain.empty()) return term;
  const auto with_constant = [&](double constant) {
    return ir::substitute(graph, term, {{*atom, feature.atom_at_cut(graph, op, constant)}});
  };

  const std::vector<double> margins = problem.evaluator.values(
      margin_of(graph, clause.lagged(graph, term),
                static_cast<std::int64_t>(problem.dataset.longest_trace())));
  const data::Truth left =
      problem.evaluator.verdicts(clause.without(index).formula(graph)) & ~others;
  std::vector<LabelledValue> steps;
  for (const std::uint32_t row : positions(left & target.scored())) {
    steps.push_back({margins[row], target.positive[row]});
  }
  drop_hopeless(steps);

  const RuleScorer scorer = scorer_on(target, others, measure);
  const std::optional<double> threshold =
      best_cut(std::move(steps), kTuning.refit_slack,
               [&](auto... counts) { return 1 - scorer.score({counts...}); });
  if (!threshold) return term;
  const NodeId fitted = with_constant(op == Op::Greater ? 0 + *threshold : 0 - *threshold);

  // The old threshold may lie beyond every margin here, and be the better for it.
  const auto error = [&](NodeId choice) {
    const data::Truth holds = problem.evaluator.verdicts(clause.lagged(graph, choice));
    return 1 - scorer.score(counts_in(target, left & holds));
  };
  return error(fitted) <= error(term) * (1 + 2 * kTuning.refit_slack) ? fitted : term;
}

void refit(Problem& problem, Measure measure, std::vector<ir::Clause>& clauses) {
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    const data::Truth others = problem.covered_by(clauses, i);
    for (std::size_t term = 0; term < clauses[i].terms.size(); ++term) {
      const NodeId fitted = refitted(problem, measure, clauses[i], term, others);
      const NodeId old = std::exchange(clauses[i].terms[term], fitted);
      if (old != fitted) verbose(problem.context, "refitted {} to {}", old, fitted);
    }
  }
}

}  // namespace forestl::mining::learn

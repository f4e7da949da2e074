#include "runtime/mining/learn/refit.hpp"

#include <utility>

#include "compiler/ir/rewrite.hpp"
#include "runtime/mining/learn/rule_scorer.hpp"
#include "runtime/mining/learn/tuning.hpp"
#include "runtime/mining/vocabulary/cuts.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

using ir::NodeId;
using ir::Op;

/// The comparison of a term that is `once` or `historically` of a threshold, to any depth. A
/// formula that is a feature keeps the constants that its author gave it.
std::optional<NodeId> threshold_atom(const Problem& problem, NodeId term) {
  const ir::Graph& graph = problem.context.graph;
  for (; problem.vocabulary.find(term) == nullptr; term = graph[term].inputs[0]) {
    if (graph[term].op == Op::Greater || graph[term].op == Op::Less) return term;
    if (graph[term].op != Op::Once && graph[term].op != Op::Historically) break;
  }
  return {};
}

Counts counts(const Target& target, const data::Truth& rows) {
  return {static_cast<std::uint32_t>((target.positive & rows).count()),
          static_cast<std::uint32_t>((target.negative & rows).count())};
}

/// The term with its best threshold. `others` is where the other clauses hold.
NodeId refitted(Problem& problem, const ir::Clause& clause, std::size_t index,
                const data::Truth& others) {
  ir::Graph& graph = problem.context.graph;
  const Target& target = problem.target;
  const NodeId term = clause.terms[index];
  const std::optional<NodeId> atom = threshold_atom(problem, term);
  if (!atom) return term;
  const Op op = graph[*atom].op;
  FORESTL_ASSERT(problem.vocabulary.find(graph[*atom].inputs[0]) != nullptr);
  const Feature& feature = *problem.vocabulary.find(graph[*atom].inputs[0]);
  if (!feature.domain.empty()) return term;
  const auto with_constant = [&](double constant) {
    return ir::substitute(graph, term, {{*atom, feature.atom_at_cut(graph, op, constant)}});
  };

  // The robustness at a threshold of 0 tells the verdict at every threshold.
  const NodeId at_zero = clause.guard ? graph.prev(with_constant(0)) : with_constant(0);
  const std::vector<double> margins = data::robustness(problem.context, problem.dataset, at_zero);
  const data::Truth left =
      problem.evaluator.verdicts(clause.without(index).formula(graph)) & ~others;
  std::vector<LabelledValue> steps;
  for (const std::uint32_t row : positions(left & (target.positive | target.negative))) {
    steps.push_back({margins[row], target.positive[row]});
  }

  const RuleScorer scorer(counts(target, others | ~others), counts(target, others),
                          problem.settings.beta);
  const std::optional<double> threshold =
      best_cut(std::move(steps), kTuning.refit_slack,
               [&](auto... counts) { return 1 - scorer.f_score({counts...}); });
  if (!threshold) return term;
  const NodeId fitted = with_constant(op == Op::Greater ? 0 + *threshold : 0 - *threshold);

  // The old threshold may lie beyond every margin here, and be the better for it.
  const auto error = [&](NodeId choice) {
    const NodeId shifted = clause.guard ? graph.prev(choice) : choice;
    return 1 - scorer.f_score(counts(target, left & problem.evaluator.verdicts(shifted)));
  };
  return error(fitted) <= error(term) * (1 + 2 * kTuning.refit_slack) ? fitted : term;
}

}  // namespace

void refit(Problem& problem, std::vector<ir::Clause>& clauses) {
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    const data::Truth others = problem.covered_by(clauses, i);
    for (std::size_t term = 0; term < clauses[i].terms.size(); ++term) {
      const NodeId fitted = refitted(problem, clauses[i], term, others);
      const NodeId old = std::exchange(clauses[i].terms[term], fitted);
      if (old != fitted) verbose(problem.context, "refitted {} to {}", old, fitted);
    }
  }
}

}  // namespace forestl::mining::learn

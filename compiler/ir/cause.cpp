#include "compiler/ir/cause.hpp"

#include "compiler/ir/analysis.hpp"

namespace forestl::ir {

NodeId Clause::lagged(Graph& graph, NodeId condition) const {
  FORESTL_ASSERT(lag == 0 || lag == 1);
  return guard && lag == 1 ? graph.prev(condition) : condition;
}

NodeId Clause::formula(Graph& graph) const {
  if (!guard) return graph.all_of(terms);
  std::vector<NodeId> conjuncts = terms;
  if (lag > 0 && !terms.empty()) conjuncts = {lagged(graph, graph.all_of(terms))};
  conjuncts.insert(conjuncts.begin(), *guard);
  return graph.all_of(conjuncts);
}

Clause Clause::without(std::size_t term) const {
  FORESTL_ASSERT(term < terms.size());
  Clause shorter = *this;
  shorter.terms.erase(shorter.terms.begin() + static_cast<std::ptrdiff_t>(term));
  return shorter;
}

std::vector<NodeId> formulas_of(Graph& graph, std::span<const Clause> clauses) {
  std::vector<NodeId> formulas;
  for (const Clause& clause : clauses) formulas.push_back(clause.formula(graph));
  return formulas;
}

NodeId held(Graph& graph, NodeId choice, std::int64_t steps, std::int64_t lag) {
  const Interval interval{lag, saturating_add(steps, lag) - (steps == kUnbounded ? 0 : 1)};
  return interval.high == 0 ? choice : graph.temporal(Op::Historically, interval, choice);
}

Clause take_apart(const Graph& graph, NodeId cause, bool guarded,
                  const std::function<bool(NodeId)>& is_term, std::int64_t lag) {
  if (!guarded || lag == 0) {
    const std::vector<NodeId> all = chain_terms(graph, Op::And, cause, is_term);
    return guarded ? Clause{all.front(), {all.begin() + 1, all.end()}, 0} : Clause{.terms = all};
  }
  const Node& top = graph[cause];
  if (top.op != Op::And) return {.guard = cause};
  const Node& before = graph[top.inputs[1]];
  if (before.op != Op::Once || before.interval != Interval{1, 1}) return {.guard = cause};
  return {top.inputs[0], chain_terms(graph, Op::And, before.inputs[0], is_term)};
}

}  // namespace forestl::ir

#include "compiler/ir/cause.hpp"

#include "compiler/ir/analysis.hpp"

namespace forestl::ir {

NodeId Clause::formula(Graph& graph) const {
  if (!guard) return graph.all_of(terms);
  return terms.empty() ? *guard : graph.binary(Op::And, *guard, graph.prev(graph.all_of(terms)));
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

Clause take_apart(const Graph& graph, NodeId cause, bool guarded,
                  const std::function<bool(NodeId)>& is_term) {
  if (!guarded) return {.terms = chain_terms(graph, Op::And, cause, is_term)};
  const Node& top = graph[cause];
  if (top.op != Op::And) return {.guard = cause};
  const Node& before = graph[top.inputs[1]];
  if (before.op != Op::Once || before.interval != Interval{1, 1}) return {.guard = cause};
  return {top.inputs[0], chain_terms(graph, Op::And, before.inputs[0], is_term)};
}

}  // namespace forestl::ir

#include "runtime/mining/logs/clause.hpp"

#include <algorithm>

namespace forestl::mining::logs {

using ir::NodeId;
using ir::Op;

NodeId Clause::formula(ir::Graph& graph) const {
  if (!guard) return all_of(graph, terms);
  if (terms.empty()) return *guard;
  return graph.binary(Op::And, *guard, graph.prev(all_of(graph, terms)));
}

Clause Clause::without(std::size_t term) const {
  Clause shorter = *this;
  shorter.terms.erase(shorter.terms.begin() + static_cast<std::ptrdiff_t>(term));
  return shorter;
}

Clause take_apart(const Problem& problem, NodeId cause) {
  const ir::Graph& graph = problem.context.graph;
  if (!problem.settings.templates.empty()) return {.guard = cause};
  Clause clause;
  if (!problem.domains.controls().empty()) {
    const ir::Node& top = graph[cause];
    if (top.op != Op::And) return {.guard = cause};
    const ir::Node& condition = graph[top.inputs[1]];
    if (condition.op != Op::Once || condition.interval != ir::Interval{1, 1})
      return {.guard = cause};
    clause.guard = top.inputs[0];
    cause = condition.inputs[0];
  }
  for (std::vector<NodeId> pending{cause}; !pending.empty();) {
    const NodeId id = pending.back();
    pending.pop_back();
    if (graph[id].op == Op::And) {
      pending.insert(pending.end(), {graph[id].inputs[1], graph[id].inputs[0]});
    } else {
      clause.terms.push_back(id);
    }
  }
  return clause;
}

NodeId all_of(ir::Graph& graph, std::span<const NodeId> terms) {
  if (terms.empty()) return graph.boolean(true);
  NodeId all = terms.front();
  for (const NodeId term : terms.subspan(1)) all = graph.binary(Op::And, all, term);
  return all;
}

data::Truth covered_by(Problem& problem, std::span<const Clause> clauses,
                       std::optional<std::size_t> except) {
  data::Truth covered(problem.dataset.rows());
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    if (i != except)
      covered |= problem.evaluator.verdicts(clauses[i].formula(problem.context.graph));
  }
  return covered;
}

}  // namespace forestl::mining::logs

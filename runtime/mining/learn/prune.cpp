#include "runtime/mining/learn/prune.hpp"

#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

std::size_t size_of(const ir::Clause& clause) {
  return clause.terms.size() + (clause.guard ? 1 : 0);
}

/// `clauses` without one clause or one term, in each way. Later ones go first on a tie.
std::vector<std::vector<ir::Clause>> simplifications(const std::vector<ir::Clause>& clauses) {
  std::vector<std::vector<ir::Clause>> simpler;
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    for (std::size_t term = 0; term < clauses[i].terms.size() && size_of(clauses[i]) > 1; ++term) {
      simpler.emplace_back(clauses)[i] = clauses[i].without(term);
    }
    std::vector<ir::Clause>& fewer = simpler.emplace_back(clauses);
    fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
  }
  return simpler;
}

}  // namespace

double Objective::of(Problem& problem, std::span<const ir::Clause> clauses) const {
  double penalties = 0;
  for (const ir::Clause& clause : clauses) {
    if (clause.guard) penalties += penalty;
    for (const ir::NodeId term : clause.terms) {
      const Feature* feature = problem.vocabulary.compared_in(term);
      const double price = feature != nullptr ? feature->price : 0;
      penalties += price > 0 ? penalty_of_proposed.value_or(penalty * (1 + price)) : penalty;
    }
  }
  return scorer_on(target, problem.covered_by(clauses), measure).quality(Counts()) - penalties;
}

void prune(Problem& problem, const Objective& objective, std::vector<ir::Clause>& clauses) {
  ir::Graph& graph = problem.context.graph;
  double best = objective.of(problem, clauses);
  for (bool dropped = true; dropped;) {
    dropped = false;
    for (std::vector<ir::Clause>& simpler : simplifications(clauses)) {
      const double its_objective = objective.of(problem, simpler);
      if (its_objective < best) continue;
      verbose(problem.context, "pruned what does not pay, leaving {}",
              graph.any_of(ir::formulas_of(graph, simpler)));
      best = its_objective;
      clauses = std::move(simpler);
      dropped = true;
    }
  }
}

}  // namespace forestl::mining::learn

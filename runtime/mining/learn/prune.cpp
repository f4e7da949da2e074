#include "runtime/mining/learn/prune.hpp"

#include "runtime/mining/learn/rule_scorer.hpp"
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

double objective(Problem& problem, const Target& target, double penalty,
                 std::span<const ir::Clause> clauses) {
  std::size_t terms = 0;
  for (const ir::Clause& clause : clauses) terms += size_of(clause);
  const Score together = score(target, problem.covered_by(clauses), problem.settings.beta);
  return RuleScorer::quality(together.f_beta()) - penalty * static_cast<double>(terms);
}

void prune(Problem& problem, const Target& target, double penalty,
           std::vector<ir::Clause>& clauses) {
  ir::Graph& graph = problem.context.graph;
  double best = objective(problem, target, penalty, clauses);
  for (bool dropped = true; dropped;) {
    dropped = false;
    for (std::vector<ir::Clause>& simpler : simplifications(clauses)) {
      const double its_objective = objective(problem, target, penalty, simpler);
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

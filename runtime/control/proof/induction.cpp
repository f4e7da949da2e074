#include "runtime/control/proof/induction.hpp"

#include <algorithm>

namespace forestl::control::proof {

Induction::Induction(Problem& problem, Budget& budget) : unrolling_(problem, budget, false) {
  const Encoding encoding{budget.z3()};
  for (std::size_t i = 0; i < problem.candidates(); ++i) switches_.push_back(encoding.fresh_bool());
  // Most plants clamp their states, and then the deeper queries need not ask about ranges.
  problem.is_faultless = !unrolling_.solver().satisfy_any({}, unrolling_.extend().has_fault);
}

void Induction::deepen() {
  Solver& solver = unrolling_.solver();
  const Frame& assumed = unrolling_.frames().back();
  solver.add(negation(either(assumed.violates, assumed.has_fault)));
  for (std::size_t i = 0; i < switches_.size(); ++i) {
    solver.add(z3::implies(switches_[i], assumed.candidates[i]));
  }
  solver.add(unrolling_.extend().is_reached);
}

std::optional<Candidates> Induction::strengthen(Candidates candidates) {
  const Frame& last = unrolling_.frames().back();
  const z3::expr fails = either(last.violates, last.has_fault);
  const auto satisfy = [&](const z3::expr& goal) {
    std::vector<z3::expr> assumptions;
    for (const std::size_t candidate : candidates) assumptions.push_back(switches_[candidate]);
    return unrolling_.solver().satisfy_any(std::move(assumptions), goal);
  };
  // Dropping candidates only weakens the hypothesis, so a violation ends the search at once.
  while (!satisfy(fails)) {
    const std::size_t before = candidates.size();
    for (Candidates untried = candidates; !untried.empty();) {
      std::vector<z3::expr> failures;
      for (const std::size_t candidate : untried)
        failures.push_back(negation(last.candidates[candidate]));
      const std::optional<z3::model> model = satisfy(any_of(fails.ctx(), failures));
      if (!model) break;
      if (holds(*model, fails)) return {};
      const auto is_refuted = [&](std::size_t candidate) {
        return !holds(*model, last.candidates[candidate]);
      };
      const auto first = std::ranges::find_if(untried, is_refuted);
      FORESTL_ASSERT(first != untried.end());
      // Those before it have passed, and are asked about again in the next round.
      untried.erase(untried.begin(), first);
      std::erase_if(untried, is_refuted);
      std::erase_if(candidates, is_refuted);
    }
    if (candidates.size() == before) return candidates;
  }
  return {};
}

}  // namespace forestl::control::proof

#include "runtime/control/proof/bounded_search.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace forestl::control::proof {
namespace {

/// Far above the rounding of a short run, and far below the constants of a model.
constexpr double kMargin = 1e-7;
constexpr int kMostMargins = 200;

}  // namespace

BoundedSearch::BoundedSearch(Context& context, Problem& problem, Budget& budget)
    : context_(context), loop_(problem.loop), unrolling_(problem, budget, true) {}

std::optional<data::Dataset> BoundedSearch::deepen() {
  const Frame& frame = unrolling_.extend();
  bool was_found = false;
  // The violation is first, as a state leaves its range only at the next step.
  for (const z3::expr& failure : {frame.violates, frame.has_fault}) {
    if (auto trace = find_run(failure, was_found)) return trace;
  }
  ++depth_;
  if (was_found) ++misses_;
  return {};
}

/// The solver likes to put values right on a threshold, where rounding decides. So while the replay
/// misses, one such comparison after another is asked for a margin, if the goal leaves it one.
std::optional<data::Dataset> BoundedSearch::find_run(const z3::expr& failure, bool& was_found) {
  Solver& solver = unrolling_.solver();
  const z3::expr& is_reached = unrolling_.frames().back().is_reached;
  const z3::expr goal = both(is_reached, failure);
  std::optional<z3::model> model = solver.satisfy_any({is_reached}, failure);
  if (!model) {
    solver.add(negation(goal));
    return {};
  }
  was_found = true;
  if (!replayer_) replayer_.emplace(context_, loop_);
  if (auto trace = replayer_->replay(run_of(*model))) return trace;
  const z3::expr margin = numeral(goal.ctx(), kMargin);
  std::vector<z3::expr> assumptions{goal};
  std::set<unsigned> tried;
  // The last ones decide the label.
  for (std::size_t i = unrolling_.gaps().size(); i-- > 0 && std::ssize(tried) < kMostMargins;) {
    const z3::expr& gap = unrolling_.gaps()[i];
    const z3::expr is_above = gap >= margin;
    const z3::expr is_clear = is_above || gap <= -margin;
    if (holds(*model, is_clear) || !tried.insert(gap.id()).second) continue;
    assumptions.push_back(is_clear);
    const std::optional<z3::model> better = solver.satisfy(assumptions);
    if (!better) {
      assumptions.pop_back();
      continue;
    }
    model = better;
    if (auto trace = replayer_->replay(run_of(*model))) return trace;
    i = unrolling_.gaps().size();
  }
  return {};
}

Run BoundedSearch::run_of(const z3::model& model) const {
  const auto value_of = [&](const Term& term) { return to_double(model.eval(term.value, true)); };
  Run run;
  for (const Frame& frame : unrolling_.frames()) {
    RunStep& step = run.emplace_back();
    for (const Term& sample : frame.samples) step.samples.push_back(value_of(sample));
    for (const std::optional<Term>& proposed : frame.proposal) {
      step.proposal.push_back(proposed ? value_of(*proposed) : 0);
    }
  }
  return run;
}

Candidates BoundedSearch::refute(const Candidates& candidates, std::int64_t last) {
  FORESTL_ASSERT(last < depth_);
  Solver& solver = unrolling_.solver();
  for (const Frame& frame : std::span(unrolling_.frames()).first(last + 1)) {
    std::vector<z3::expr> failures;
    for (const std::size_t candidate : candidates)
      failures.push_back(negation(frame.candidates[candidate]));
    const z3::expr fails = any_of(frame.is_reached.ctx(), failures);
    if (const std::optional<z3::model> model = solver.satisfy_any({frame.is_reached}, fails)) {
      Candidates refuted = candidates;
      std::erase_if(refuted, [&](std::size_t candidate) {
        return holds(*model, frame.candidates[candidate]);
      });
      FORESTL_ASSERT(!refuted.empty());
      return refuted;
    }
    solver.add(negation(both(frame.is_reached, fails)));
  }
  return {};
}

}  // namespace forestl::control::proof

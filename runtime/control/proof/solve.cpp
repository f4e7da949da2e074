#include "runtime/control/proof/solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "runtime/control/proof/bounded_search.hpp"
#include "runtime/control/proof/guesses.hpp"
#include "runtime/control/proof/unsupported.hpp"

namespace forestl::control::proof {
namespace {

using Method = Verification::Method;

constexpr std::int64_t kMostK = 64;
constexpr std::int64_t kMostDepth = 256;
constexpr std::int64_t kMostMisses = 4;
/// Beyond the base case, the search gets this share of what the induction has spent.
constexpr double kSearchShare = 0.25;

/// Whether the loop is inductive at the induction's k. Drops the `candidates` that are false.
bool is_proved(Induction& induction, BoundedSearch& search, Candidates& candidates) {
  for (Candidates hopeful = candidates;;) {
    const std::optional<Candidates> inductive = induction.strengthen(hopeful);
    if (!inductive) return false;
    const Candidates refuted = search.refute(*inductive, induction.k());
    if (refuted.empty()) return true;
    hopeful = *inductive;
    for (const std::size_t candidate : refuted) {
      std::erase(hopeful, candidate);
      std::erase(candidates, candidate);
    }
  }
}

/// Keeps `result` up to date, as the budget may end at any time.
void decide(Context& context, Problem& problem, Budget& budget, Verification& result) {
  BoundedSearch search(context, problem, budget);
  Induction induction(problem, budget);
  Candidates candidates(problem.candidates());
  std::iota(candidates.begin(), candidates.end(), 0);
  while (search.misses() < kMostMisses) {
    // Each k that fails costs as much as all before it, so large ones are tried more sparsely.
    const std::int64_t k = induction.k() + std::max<std::int64_t>(1, induction.k() / 4);
    const bool may_prove = search.misses() == 0 && k <= kMostK;
    const bool may_search = search.depth() < kMostDepth;
    if (!may_prove && !may_search) break;
    const bool is_search_behind =
        search.depth() <= k || (may_search && search.spent() < kSearchShare * induction.spent());
    if (may_prove && !is_search_behind) {
      while (induction.k() < k) induction.deepen();
      if (!is_proved(induction, search, candidates)) continue;
      result = {.verdict = Verdict::Safe, .method = Method::Induction, .depth = k};
      return;
    }
    if (std::optional<data::Dataset> trace = search.deepen()) {
      result = {.verdict = Verdict::Unsafe,
                .method = Method::BoundedSearch,
                .depth = static_cast<std::int64_t>(trace->rows()) - 1,
                .counterexample = std::move(trace)};
      return;
    }
    if (search.misses() == 0) {
      result.depth = search.depth();
    } else {
      result.why_unknown = fmt::format(
          "the solver has a run that fails at step {}, but the engine, which rounds, does not "
          "repeat it",
          result.depth);
    }
  }
  throw GaveUp(fmt::format("no induction up to k = {} holds", induction.k()));
}

}  // namespace

Verification solve(Context& context, const ir::TransitionSystem& loop,
                   const simulation::Experiment& experiment, double seconds,
                   std::optional<double> effort) {
  Verification result{.method = Method::BoundedSearch};
  if (effort && *effort <= 0) return {.why_unknown = "the solver was given no effort"};
  Budget budget(context, seconds, effort);
  try {
    try {
      Problem problem{
          context.graph, loop, {budget.z3(), context.graph, loop}, {context.graph, loop}};
      problem.guesses = guess_invariants(context, loop, experiment);
      decide(context, problem, budget, result);
    } catch (const z3::exception& error) {
      // An interrupt makes any call fail, not only a query.
      budget.throw_if_stopped();
      throw GaveUp(fmt::format("the solver gave up: {}", error.msg()));
    }
  } catch (const Unsupported& reason) {
    result.why_unknown = reason.what();
  } catch (const GaveUp& reason) {
    result.has_solver_given_up = result.why_unknown.empty();
    if (result.has_solver_given_up) result.why_unknown = reason.what();
  }
  return result;
}

}  // namespace forestl::control::proof

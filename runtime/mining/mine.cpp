#include "runtime/mining/mine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/mining/cover.hpp"
#include "runtime/mining/exact/finder.hpp"
#include "runtime/mining/idle_settings.hpp"
#include "runtime/mining/learn/beam_finder.hpp"
#include "runtime/mining/learn/validate.hpp"

namespace forestl::mining {
namespace {

/// One stray word would otherwise hide a whole signal from the search without a sound.
void warn_of_unreadable_columns(const Problem& problem, Causes& mined) {
  for (const auto& [signal, samples, missing, fault] : problem.dataset.columns) {
    const bool ignored = std::ranges::count(problem.settings.ignore, signal.name) > 0;
    if (!fault || ignored || signal.role != ir::Role::State) continue;
    mined.warnings.push_back(fmt::format("`{}` is left out of the search: {}; {}", signal.name,
                                         fault->message, fault->hint));
  }
}

/// The cover never takes a cause back, so a poor early one can leave nothing for better ones to
/// add.
void note_empty_explanation(const Problem& problem, const Score& score) {
  if (score.fp == 0 || score.tn + score.fn > 0) return;
  const std::int64_t next = ir::saturating_add(problem.settings.operators.least, 1);
  problem.context.note(fmt::format(
      "the causes hold at every scored step, so they explain nothing; a search that starts deeper, "
      "with `operators = {}..{}`, or a smaller `beta` may find better ones",
      next, ir::saturating_add(next, 1)));
}

Causes cover_greedily(Problem& problem, SearchControl& control) {
  const std::unique_ptr<Finder> finder = problem.has_beam()
                                             ? learn::make_beam_finder(problem, control)
                                             : make_exact_finder(problem, control);
  Causes found = cover(problem, *finder, control);
  found.exhaustive = found.exhaustive && !problem.has_beam();
  return found;
}

Causes dispatch(Problem& problem, SearchControl& control) {
  if (problem.settings.validation == 0 || why_nothing_to_find(problem.target, problem.warmup)) {
    Causes found = cover_greedily(problem, control);
    if (!problem.has_beam()) note_empty_explanation(problem, found.score);
    return found;
  }
  if (problem.has_beam()) return learn::learn_and_validate(problem, control);
  return learn::validate(problem, [&] { return cover_greedily(problem, control); });
}

}  // namespace

Causes mine(Context& context, const data::Dataset& dataset, ir::NodeId label,
            const ir::SearchSettings& settings) {
  const Stopwatch stopwatch(context, "search");
  SearchControl control(context, settings.time_limit);
  Problem problem(context, dataset, label, settings);
  note_idle_settings(problem);
  Causes mined = dispatch(problem, control);
  mined.formula = context.graph.any_of(formulas_of(mined.causes));
  mined.warmup = problem.warmup;
  note_unexpected_reads(problem, mined);
  warn_of_unreadable_columns(problem, mined);
  return mined;
}

}  // namespace forestl::mining

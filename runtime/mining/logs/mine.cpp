#include "runtime/mining/logs/mine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"
#include "runtime/mining/cover.hpp"
#include "runtime/mining/exact/finder.hpp"
#include "runtime/mining/logs/beam_finder.hpp"
#include "runtime/mining/logs/validate.hpp"

namespace forestl::mining::logs {
namespace {

void check(const ir::SearchSettings& settings) {
  if (settings.beam < 1) {
    throw Error(fmt::format("`beam` cannot be {}", settings.beam),
                "it is how many formulas of each size are built upon, such as 20");
  }
  if (!(settings.validation >= 0 && settings.validation < 1)) {
    throw Error(fmt::format("`validation` cannot be {}", ir::print_number(settings.validation)),
                "it is the share of the steps to hold back, such as 0.25");
  }
  if (!settings.rates.empty() && settings.beam == ir::kUnbounded) {
    throw Error("`rates` needs a `beam`",
                "the exact search compares signals only; add `beam = 20`");
  }
  if (std::ranges::any_of(settings.rates,
                          [](auto lag) { return lag < 1 || lag > limits::kBound; })) {
    throw Error(fmt::format("each of `rates` is a number of steps from 1 to {}", limits::kBound),
                "`rates = {1, 5}` offers `x - delay(x)` and `x - delay(x, 5)`");
  }
}

bool has_beam(const ir::SearchSettings& settings) {
  return settings.beam != ir::kUnbounded && settings.templates.empty();
}

void note_idle_settings(const Problem& problem) {
  const ir::SearchSettings& settings = problem.settings;
  const auto& note = problem.context.note;
  if (settings.beam != ir::kUnbounded && !has_beam(settings)) {
    note("`beam` has no effect on a search with `templates`: that is always exact");
    if (!settings.rates.empty()) note("`rates` has no effect on a search with `templates`");
  }
  if (has_beam(settings) && settings.times.back() == ir::kUnbounded) {
    note("`inf` among the `times` has no effect with a `beam`, which tries no unbounded window");
  }
  if (settings.validation == 0) return;
  if (settings.alternatives > 0) {
    note(
        "`alternatives` has no effect with `validation`, which revises the causes after the "
        "search");
  }
  if (settings.operators.least > 0 && has_beam(settings)) {
    note(
        "the lower bound of `operators` has no effect with both `beam` and `validation`: each "
        "cause grows from one term");
  }
}

/// Algorithm 1, on a beam or exactly.
Causes cover_greedily(Problem& problem, Watch& watch) {
  const bool is_exact = !has_beam(problem.settings);
  const std::unique_ptr<Finder> finder =
      is_exact ? make_exact_finder(problem, make_atoms(problem), make_shapes(problem), watch)
               : make_beam_finder(problem, watch);
  Causes found = cover(problem, *finder, watch);
  found.exhaustive = found.exhaustive && is_exact;
  return found;
}

}  // namespace

bool is_asked_for(const ir::SearchSettings& settings) {
  return settings.beam != ir::kUnbounded || !settings.rates.empty() || settings.validation != 0;
}

Causes mine(Problem& problem, Watch& watch) {
  const ir::SearchSettings& settings = problem.settings;
  check(settings);
  note_idle_settings(problem);
  if (settings.validation == 0 || why_nothing_to_find(problem.target, problem.warmup)) {
    return cover_greedily(problem, watch);
  }
  if (has_beam(settings)) return learn_and_validate(problem, watch);
  return validate(problem, [&] { return cover_greedily(problem, watch); });
}

}  // namespace forestl::mining::logs

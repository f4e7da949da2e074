#include "runtime/mining/mine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/analysis.hpp"
#include "runtime/mining/cover.hpp"
#include "runtime/mining/exact/finder.hpp"
#include "runtime/mining/idle_settings.hpp"
#include "runtime/mining/logs/mine.hpp"

namespace forestl::mining {
namespace {

void note_current_controls(const Problem& problem) {
  for (const data::Column* control : problem.domains.controls()) {
    const std::string& name = control->signal.name;
    const auto is_control = [&](std::string_view signal) { return signal == name; };
    if (ir::newest_read(problem.context.graph, problem.label, is_control) != 0) continue;
    problem.context.note(fmt::format(
        "the label reads the control `{}` at the current step, which a cause cannot forbid, as it "
        "looks at least one step back; `synthesize` forbids such a control directly",
        name));
  }
}

void note_ignored_controls(const Problem& problem) {
  const auto is_control = [](const data::Column& column) {
    return column.signal.role == ir::Role::Control;
  };
  if (!problem.domains.controls().empty() || !problem.settings.templates.empty() ||
      std::ranges::none_of(problem.dataset.columns, is_control)) {
    return;
  }
  problem.context.note(
      "no control is left to search, so the causes are plain formulas, which no controller can "
      "avoid");
}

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

Causes mine_exactly(Problem& problem, Watch& watch) {
  const std::unique_ptr<Finder> finder =
      make_exact_finder(problem, make_atoms(problem), make_shapes(problem), watch);
  Causes mined = cover(problem, *finder, watch);
  note_empty_explanation(problem, mined.score);
  return mined;
}

}  // namespace

Causes mine(Context& context, const data::Dataset& dataset, ir::NodeId label,
            const ir::SearchSettings& settings) {
  const Stopwatch stopwatch(context, "search");
  Watch watch(context, settings.time_limit);
  Problem problem(context, dataset, label, settings);
  note_current_controls(problem);
  note_ignored_controls(problem);
  note_idle_settings(problem);
  Causes mined =
      logs::is_asked_for(settings) ? logs::mine(problem, watch) : mine_exactly(problem, watch);
  note_unexpected_reads(problem, mined);
  warn_of_unreadable_columns(problem, mined);
  return mined;
}

}  // namespace forestl::mining

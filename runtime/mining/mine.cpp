#include "runtime/mining/mine.hpp"

#include <fmt/core.h>

#include "compiler/ir/analysis.hpp"
#include "runtime/mining/cover.hpp"
#include "runtime/mining/exact/finder.hpp"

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

}  // namespace

Causes mine(Context& context, const data::Dataset& dataset, ir::NodeId label,
            const ir::SearchSettings& settings) {
  const Stopwatch stopwatch(context, "search");
  Watch watch(context, settings.time_limit);
  Problem problem(context, dataset, label, settings);
  note_current_controls(problem);
  const std::unique_ptr<Finder> finder =
      make_exact_finder(problem, make_atoms(problem), make_shapes(problem), watch);
  return cover(problem, *finder, watch);
}

}  // namespace forestl::mining

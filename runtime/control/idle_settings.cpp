#include "runtime/control/idle_settings.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/print.hpp"
#include "compiler/sema/wording.hpp"
#include "runtime/control/shield/tuning.hpp"
#include "runtime/mining/idle_settings.hpp"

namespace forestl::control {
namespace {

void note_own_search(Context& context, const ir::SearchSettings& search) {
  std::vector<std::string> idle;
  ir::for_each_setting([&](const ir::Setting& setting) {
    const bool is_read = (setting.traits & ir::Setting::kInSynthesis) != 0;
    if (!is_read && search.given.contains(setting.name))
      idle.push_back(fmt::format("`{}`", setting.name));
  });
  std::ranges::sort(idle);
  if (search.operators.least > 0) idle.emplace_back("the lower bound of `operators`");
  if (!idle.empty()) {
    context.note(fmt::format("{} {} no effect on the causes that `synthesize` finds",
                             sema::joined(idle), idle.size() == 1 ? "has" : "have"));
  }
  if (search.operators.most > kTuning.most_operators) {
    context.note(
        fmt::format("`synthesize` uses at most {} `operators` in a cause", kTuning.most_operators));
  }
}

void note_late_features(Context& context, const Problem& problem) {
  for (const ir::NodeId feature : problem.avoidable_search(context.graph).features) {
    if (!problem.system.reads_current_control(context.graph, feature)) continue;
    context.note(fmt::format(
        "the feature `{}` has no effect on `synthesize`: it reads a control that is not chosen yet",
        ir::print(context.graph, feature)));
  }
}

void note_unforeseeable_outputs(Context& context, const Problem& problem) {
  for (const ir::Output& output : problem.system.outputs) {
    const std::string& name = output.signal.name;
    if (!output.signal.is_unforeseeable() || std::ranges::count(problem.search.ignore, name) > 0) {
      continue;
    }
    context.note(fmt::format(
        "the output `{}` depends on noise and on the controls of its step, so the search leaves it "
        "out, and any feature that reads it at that step",
        name));
  }
}

}  // namespace

void note_idle_settings(Context& context, const Problem& problem, Method method) {
  const ir::SearchSettings& search = problem.search;
  const bool refines = method == Method::Refine;
  note_unforeseeable_outputs(context, problem);
  if (!refines && !problem.limits_causes && search.max_causes != ir::kUnbounded) {
    context.note(
        "the `max_causes` of a search is for one round of `refine`; to limit the causes of "
        "`synthesize`, give it to the call");
  }
  if (!refines && search.templates.empty()) {
    note_late_features(context, problem);
    mining::note_idle_domains(context, search, problem.system.signals());
    return note_own_search(context, search);
  }
  if (search.alternatives > 0) {
    context.note(fmt::format("`alternatives` has no effect on `{}`; `mine` lists them",
                             refines ? "refine" : "synthesize"));
  }
  if (refines && search.time_limit != ir::kInfinity) {
    context.note("`time_limit` holds for each round, not for all together");
  }
}

}  // namespace forestl::control

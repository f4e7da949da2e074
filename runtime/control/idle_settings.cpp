#include "runtime/control/idle_settings.hpp"

#include <fmt/format.h>

#include "compiler/sema/wording.hpp"
#include "runtime/control/synthesis/vocabulary.hpp"
#include "runtime/mining/idle_settings.hpp"

namespace forestl::control {
namespace {

void note_own_search(Context& context, const ir::SearchSettings& search) {
  std::vector<std::string> idle;
  // Listing those that it reads means that a new setting gets a note until it is honoured.
  for (const std::string& name : search.given) {
    const bool is_read =
        name == "ignore" || name == "times" || name == "operators" || name == "templates";
    if (!is_read) idle.push_back("`" + name + "`");
  }
  if (search.min_operators > 0) idle.emplace_back("the lower bound of `operators`");
  if (!idle.empty()) {
    context.note(fmt::format("{} {} no effect on the causes that `synthesize` finds{}",
                             sema::joined(idle), idle.size() == 1 ? "has" : "have",
                             search.given.contains("time_limit")
                                 ? "; `max_rounds`, `attempts` and `max_traces` bound its work"
                                 : ""));
  }
  if (search.max_operators > kMostOperators) {
    context.note(
        fmt::format("`synthesize` uses at most {} `operators` in a cause", kMostOperators));
  }
}

}  // namespace

void note_idle_settings(Context& context, const Problem& problem, Method method) {
  const ir::SearchSettings& search = problem.search;
  const bool refines = method == Method::Refine;
  if (!refines && search.templates.empty()) {
    mining::note_idle_domains(context, search, problem.system.signals());
    return note_own_search(context, search);
  }
  if (search.alternatives > 0) {
    context.note(fmt::format("`alternatives` has no effect on `{}`; `mine` lists them",
                             refines ? "refine" : "synthesize"));
  }
  if (search.time_limit != ir::kInfinity) {
    context.note("`time_limit` holds for each round, not for all together");
  }
  // For `refine`, that is what the paper means by it.
  if (!refines && search.max_causes != ir::kUnbounded) {
    context.note("`max_causes` holds for each round, not for all together");
  }
}

}  // namespace forestl::control

#pragma once

#include <algorithm>
#include <string>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/sema/formula.hpp"
#include "runtime/mining/learn/defaults.hpp"
#include "runtime/mining/mine.hpp"
#include "tests/support/planted.hpp"

namespace forestl::mining {

using testing::LogPlan;

/// Enough for these logs, and several times quicker than the default.
inline constexpr std::int64_t kNarrowBeam = 4;

/// A generated log, and the search of `forestl mine` on it.
struct Study {
  Study(Context& run, const LogPlan& layout, const std::string& planted)
      : context(run),
        plan(layout),
        cause(parse(planted)),
        log(testing::planted_log(context, plan, cause)),
        settings(learn::default_settings(log)) {
    settings.beam = kNarrowBeam;
  }

  ir::NodeId parse(const std::string& text) const {
    return context.graph.as_formula(sema::parse_formula(context.graph, text));
  }
  std::vector<double>& column(const std::string& name) {
    return std::ranges::find(log.columns, log.find(name), [](auto& each) { return &each; })
        ->samples;
  }
  void add_column(const std::string& name, std::vector<double> samples) {
    log.columns.push_back({{name}, std::move(samples)});
  }

  const Causes& mine(const std::string& label = "fault") {
    return found = mining::mine(context, log, parse(label), settings);
  }
  std::string text() const { return ir::print(context.graph, found.formula); }
  std::vector<std::string> signals() const {
    return ir::signal_names(context.graph, found.formula);
  }

  /// The F1 of what was found against the planted cause, on a fresh log with no wrong label.
  double agreement(std::size_t steps = 4'000) const {
    const LogPlan fresh_plan{.seed = plan.seed + 100, .signals = plan.signals, .steps = steps};
    const data::Dataset fresh = testing::planted_log(context, fresh_plan, cause);
    return score(make_target(context, fresh, cause, found.scoring),
                 data::verdicts(context, fresh, found.formula), 1)
        .f_beta();
  }

  Context& context;
  LogPlan plan;
  ir::NodeId cause;
  data::Dataset log;
  ir::SearchSettings settings;
  Causes found;
};

}  // namespace forestl::mining

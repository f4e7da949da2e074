#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/signal.hpp"
#include "compiler/ir/system.hpp"

namespace forestl::sema {

/// What a formula is checked against when it meets a dataset or a system.
struct Schema {
  Schema() = default;
  Schema(const ir::System& system)
      : owner("`" + system.name + "`"),
        signals(system.signals()),
        period(system.period),
        period_remark(period ? "" : "give the system an item such as `period 500ms`"),
        sets_are_declared(true) {}

  /// For a formula by itself, which needs a period only if it has durations.
  static Schema with_period(std::optional<double> seconds) {
    Schema schema;
    schema.owner = "a formula without data";
    schema.period = seconds;
    schema.period_remark = "give this bound in steps, or a `period` if the call takes one";
    return schema;
  }

  std::string owner;  ///< What messages call it.
  std::vector<ir::Signal> signals;
  std::optional<double> period;
  std::string period_remark;  ///< Why there is no period, or what was assumed to find it.
  std::function<void(std::string_view)> note;  ///< Is told such an assumption when it matters.
  mutable bool remarked = false;
  /// The members of a column are merely those that occur, so any other value is no mistake.
  bool sets_are_declared = false;
};

}  // namespace forestl::sema

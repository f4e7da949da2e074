#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::testing {

/// A generated log. Its signals s0, s1, ... are about standard normal, and change at different
/// speeds; `drift` only grows; `mode` is text; `valve` is 0, 1 or 2 and is held for some steps.
struct LogPlan {
  std::uint64_t seed = 1;
  std::size_t signals = 4;
  std::size_t traces = 1;
  std::size_t steps = 2'000;
  double flipped = 0;  ///< The share of the labels that are wrong.
  bool valve_is_control = false;
};

/// Its last column, `fault`, is where `cause` holds, but for the flipped labels.
data::Dataset planted_log(Context& context, const LogPlan& plan, ir::NodeId cause);

}  // namespace forestl::testing

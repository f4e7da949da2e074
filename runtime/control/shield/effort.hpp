#pragma once

#include <cstdint>

#include "runtime/control/problem.hpp"

namespace forestl::control {

/// How much work a problem gets. It is counted in steps, not seconds, so results can be repeated.
struct Effort {
  Effort(const ir::Graph& graph, const Problem& problem);

  /// The cost of a step of the system, where 1 is usual or less.
  double weight = 1;
  std::int64_t attack_steps = 0;  ///< Of a full attack. Those of a search are shares of it.
  /// Of the attack on a finished controller. Those are few, so `weight` takes less from it.
  std::int64_t final_steps = 0;
  std::int64_t horizon = 0;  ///< The steps of their longest run.
  /// The freedom that a shield without a proof gives up, to be safer than its attacks can tell.
  double margin = 0;
};

}  // namespace forestl::control

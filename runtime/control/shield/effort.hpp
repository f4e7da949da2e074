#pragma once

#include <cstdint>

#include "runtime/control/problem.hpp"

namespace forestl::control {

/// How much work a problem gets. It is counted in steps, not seconds, so results can be repeated.
struct Effort {
  Effort(const ir::Graph& graph, const Problem& problem);

  /// The freedom that a shield without a proof gives up, to be safer than its attacks can tell.
  double margin() const;

  /// The cost of a step of the system, where 1 is usual or less.
  double weight = 1;
  std::int64_t attack_steps = 0;  ///< What the attacks of a search are shares of.
  /// Of the attack on a finished controller. Those are few, so `weight` takes less from it.
  std::int64_t final_steps = 0;
  std::int64_t horizon = 0;       ///< The steps of its longest run.
};

}  // namespace forestl::control

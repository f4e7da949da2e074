#pragma once

#include <cstdint>

#include "compiler/lower/transition.hpp"

namespace forestl::control {

/// What makes a closed loop finite: how many ways chance can go, and a clock in place of `step`.
struct Finiteness {
  std::int64_t starts = 1;
  std::int64_t proposals = 1;  ///< Of the policy, in one step.
  std::int64_t noises = 1;
  lower::Clock clock;
};

/// Throws `Unverifiable`, with the reason, for a loop that is not finite. Ignores `loop.clock`.
Finiteness check_finite(const ir::Graph& graph, const lower::FiniteLoop& loop);

}  // namespace forestl::control

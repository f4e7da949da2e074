#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "runtime/control/shield/rule.hpp"

namespace forestl::control {

/// What the safety game of the controls against chance says of a finite system.
struct Solution {
  /// If false, no controller is safe, even one that sees the whole state and all measurements.
  bool is_realizable = false;
  std::int64_t states = 0;
  /// Each is safe with every agent, beside the direct causes. The freest comes first.
  std::vector<std::vector<Rule>> shields;
  bool is_largest = false;  ///< Whether the first allows every choice that is safe.
};

/// Solves the game in which the `direct` causes are already forbidden. Empty if the loop is not
/// finite or too large, or if only a measurement that is no feature might win it. It calls `poll`
/// often, which may throw to stop it.
std::optional<Solution> solve_game(Context& context, const Problem& problem,
                                   const CauseList& direct, std::span<const Feature> features,
                                   const std::function<void()>& poll);

}  // namespace forestl::control

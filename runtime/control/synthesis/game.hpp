#pragma once

#include <optional>

#include "runtime/control/synthesis/judge.hpp"
#include "runtime/data/truth.hpp"

namespace forestl::control {

/// Every choice that the largest safe controller ever faces.
struct Choices {
  data::Dataset rows;  ///< One for each state and control combination, in no order of time.
  data::Truth losing;  ///< Those after which chance can force a violation.
};

/// Solves the game of the controls against chance, in which `causes` are already forbidden. Empty
/// if the loop is not small and finite, or if no controller is safe.
std::optional<Choices> solve_game(Context& context, const Problem& problem,
                                  const CauseList& causes);

}  // namespace forestl::control

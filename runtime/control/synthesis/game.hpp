#pragma once

#include <optional>
#include <string>
#include <vector>

#include "runtime/control/synthesis/trials.hpp"
#include "runtime/data/truth.hpp"

namespace forestl::control {

/// Every choice that the largest safe controller ever faces.
struct Choices {
  data::Dataset rows;  ///< One for each state, measurement and controls, in no order of time.
  data::Truth losing;  ///< Those after which chance can force a violation.
  std::size_t first_output = 0;  ///< Among the columns. Outputs that are not finite have none.

  /// The values of `signal`, ascending, on either side of each change in which choices lose.
  std::vector<double> borders(const std::string& signal) const;
};

/// Solves the game of the controls against chance, in which `causes` are already forbidden. Empty
/// if the loop is not small and finite, if no controller is safe, or if the problem has a `target`
/// above 0 or `templates`.
std::optional<Choices> solve_game(Context& context, const Problem& problem,
                                  const CauseList& causes);

}  // namespace forestl::control

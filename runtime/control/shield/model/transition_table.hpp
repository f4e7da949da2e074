#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/control/budget.hpp"
#include "runtime/control/problem.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::control {

/// What each choice has led to, on a simulator with few states.
struct TransitionTable {
  struct State {
    std::vector<double> values;
    /// A number for the values that a cause may read. States that look alike share their moves.
    std::size_t observation = 0;
    bool is_terminal = true;  ///< No trace has gone on from it, but for a limit on steps.
  };
  struct Move {
    std::vector<std::size_t> successors;
    bool is_known = false;  ///< It was tried often enough to trust that there are no others.
  };

  std::vector<State> states;
  std::vector<std::size_t> starts;
  std::size_t combinations = 1;
  std::vector<Move> moves;  ///< For each observation, one for each combination of the controls.

  /// Takes each move for known, and a state with a move that was never tried for terminal. False if
  /// that changes nothing.
  bool trust_all();
};

/// Tries every choice in every state that it can reach, again and again, until it learns nothing
/// new. Empty where `sample`, or the exploration, shows too many states for that.
std::optional<TransitionTable> tabulate(Context& context, const Problem& problem, Budget& budget,
                                        const data::Dataset& sample);

}  // namespace forestl::control

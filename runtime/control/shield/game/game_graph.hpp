#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <ranges>
#include <span>
#include <vector>

#include "compiler/ir/transition.hpp"
#include "runtime/context.hpp"
#include "runtime/control/state_set.hpp"

namespace forestl::control {

/// Lists of numbers, end to end: compressed sparse rows.
struct Adjacency {
  std::vector<std::uint32_t> starts{0};
  std::vector<std::uint32_t> targets;

  std::span<const std::uint32_t> operator[](std::size_t row) const {
    return std::span(targets).subspan(starts[row], starts[row + 1] - starts[row]);
  }
};

/// In a state, chance picks a *situation*: what is observed before the choice. The controller
/// picks one of its *moves*, of which there is one for each control combination, and chance picks
/// a successor. A state without a situation is lost at once.
struct GameGraph {
  std::uint32_t starts = 0;  ///< They are the states with the lowest numbers.
  std::uint32_t combinations = 1;
  std::vector<std::uint32_t> first_situation{0};  ///< Of each state, and one past the last.
  std::vector<std::uint32_t> state_of;            ///< Each situation.

  std::vector<bool> violates;   ///< For each move: whether it may, at once.
  std::vector<bool> forbidden;  ///< For each move: whether it meets a direct cause.
  /// For each move, a number in `points`. The moves of a situation differ only at the first step,
  /// where a delayed control is the current one.
  std::vector<std::uint32_t> point_of;
  StateSet points{1};    ///< The bits of the observed values.
  Adjacency successors;  ///< The states after each move that does not violate.
  Adjacency entering;    ///< The moves that may lead to each state.

  std::uint32_t states() const { return static_cast<std::uint32_t>(first_situation.size() - 1); }
  std::size_t moves() const { return point_of.size(); }
  auto situations_in(std::uint32_t state) const {
    return std::views::iota(first_situation[state], first_situation[state + 1]);
  }
  auto moves_in(std::uint32_t situation) const {
    return std::views::iota(situation * combinations, (situation + 1) * combinations);
  }
};

/// Explores a finite `game_loop`, whose last variables are `observed`. Empty if it is too large.
std::optional<GameGraph> explore_game(Context& context, const ir::TransitionSystem& loop,
                                      std::size_t observed, const std::function<void()>& poll);

}  // namespace forestl::control

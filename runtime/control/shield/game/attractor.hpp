#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/control/shield/game/game_graph.hpp"

namespace forestl::control {

/// The largest safe controller among those that take none of some moves.
struct Strategy {
  std::vector<bool> allows;          ///< Each move.
  std::vector<std::uint32_t> faced;  ///< The situations that it can reach.
};

/// Takes the attractor of the violations, in linear time. A situation in which all moves are
/// `excluded` is lost too. Empty if an initial state is doomed.
std::optional<Strategy> largest_strategy(const GameGraph& game, const std::vector<bool>& excluded);

}  // namespace forestl::control

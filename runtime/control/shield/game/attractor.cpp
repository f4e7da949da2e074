#include "runtime/control/shield/game/attractor.hpp"

namespace forestl::control {
namespace {

/// States in order of arrival, each at most once.
class StateQueue {
 public:
  explicit StateQueue(std::size_t states) : is_known_(states) {}

  void add(std::uint32_t state) {
    if (is_known_[state]) return;
    is_known_[state] = true;
    states_.push_back(state);
  }
  std::optional<std::uint32_t> take() {
    return taken_ < states_.size() ? std::optional(states_[taken_++]) : std::nullopt;
  }

 private:
  std::vector<bool> is_known_;
  std::vector<std::uint32_t> states_;
  std::size_t taken_ = 0;
};

/// A state is doomed once a situation of it has no move left, and each move that may lead to it is
/// then taken away. Gives whether every initial state is spared.
bool attract(const GameGraph& game, std::vector<bool>& allows) {
  std::vector<std::uint32_t> moves_left(game.state_of.size());
  StateQueue doomed(game.states());
  for (std::uint32_t state = 0; state < game.states(); ++state) {
    if (game.situations_in(state).empty()) doomed.add(state);
    for (const std::uint32_t situation : game.situations_in(state)) {
      for (const std::uint32_t move : game.moves_in(situation)) {
        moves_left[situation] += allows[move] ? 1 : 0;
      }
      if (moves_left[situation] == 0) doomed.add(state);
    }
  }
  while (const auto state = doomed.take()) {
    if (*state < game.starts) return false;
    for (const std::uint32_t move : game.entering[*state]) {
      if (!allows[move]) continue;
      allows[move] = false;
      const std::uint32_t situation = move / game.combinations;
      if (--moves_left[situation] == 0) doomed.add(game.state_of[situation]);
    }
  }
  return true;
}

}  // namespace

std::optional<Strategy> largest_strategy(const GameGraph& game, const std::vector<bool>& excluded) {
  FORESTL_ASSERT(excluded.size() == game.moves());
  Strategy strategy{std::vector<bool>(game.moves())};
  for (std::size_t move = 0; move < game.moves(); ++move) {
    strategy.allows[move] = !game.violates[move] && !excluded[move];
  }
  if (!attract(game, strategy.allows)) return {};

  StateQueue reached(game.states());
  for (std::uint32_t state = 0; state < game.starts; ++state) reached.add(state);
  while (const auto state = reached.take()) {
    for (const std::uint32_t situation : game.situations_in(*state)) {
      strategy.faced.push_back(situation);
      for (const std::uint32_t move : game.moves_in(situation)) {
        if (!strategy.allows[move]) continue;
        for (const std::uint32_t successor : game.successors[move]) reached.add(successor);
      }
    }
  }
  return strategy;
}

}  // namespace forestl::control

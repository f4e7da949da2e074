#include "runtime/control/shield/game/game.hpp"

#include <algorithm>

#include "runtime/control/shield/game/cautious_shield.hpp"
#include "runtime/control/shield/game/exact_cover.hpp"
#include "runtime/control/shield/game/game_loop.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

constexpr std::int64_t kMostExactRules = 500;
constexpr std::int64_t kMostShortRules = 8;

std::optional<GameGraph> explore(Context& context, const Problem& problem, const CauseList& direct,
                                 std::span<const ir::NodeId> observed,
                                 const std::function<void()>& poll) {
  const Stopwatch stopwatch(context, "verification");
  if (!is_finite_game(context.graph, problem, direct, observed)) return {};
  std::optional<GameGraph> game = explore_game(
      context, game_loop(context.graph, problem, direct, observed), observed.size(), poll);
  if (game) {
    verbose(context, "the game has {} states, {} moves and {} edges", game->states(), game->moves(),
            game->successors.targets.size());
  } else {
    verbose(context, "the game is too large to solve");
  }
  return game;
}

/// The direct causes are left aside: a move that meets one is safe if the trace ends in time.
bool can_be_won(const GameGraph& game) {
  return largest_strategy(game, std::vector<bool>(game.moves())).has_value();
}

/// Whether a game that is lost with `observed` is also lost with every measurement.
bool is_lost_for_certain(Context& context, const Problem& problem, const CauseList& direct,
                         std::span<const ir::NodeId> observed, const std::function<void()>& poll) {
  const std::vector<ir::NodeId> measurements = all_measurements(context.graph, problem, direct);
  const auto is_observed = [&](ir::NodeId value) {
    return std::ranges::count(observed, value) > 0;
  };
  if (std::ranges::all_of(measurements, is_observed)) return true;
  const std::optional<GameGraph> game = explore(context, problem, direct, measurements, poll);
  return game && !can_be_won(*game);
}

void add_shields(Context& context, const GameGraph& game, const ChoiceSpace& space,
                 const Strategy& largest, std::int64_t most, const std::function<void()>& poll,
                 Solution& solution) {
  const Stopwatch stopwatch(context, "search");
  const auto add = [&](const std::vector<Region>& regions) {
    std::vector<Rule>& rules = solution.shields.emplace_back();
    for (const Region& region : regions) rules.push_back(space.rule_of(region));
  };
  auto [losing, safe] = faced_choices(game, largest, game.forbidden);
  verbose(context, "the largest safe controller faces {} safe and {} losing choices", safe.size(),
          losing.size());
  // An exact cover is the largest strategy itself, and so needs no check.
  if (const auto exact = exact_cover(space, std::move(losing), std::move(safe),
                                     std::min(most, kMostExactRules), poll)) {
    verbose(context, "{} rules forbid just the losing choices", exact->size());
    solution.is_largest = true;
    add(*exact);
    if (std::ssize(*exact) <= kMostShortRules) return;
  }
  if (most == 0) return;
  if (const auto cautious =
          cautious_shield(game, space, largest, std::min(most, kMostShortRules), poll)) {
    verbose(context, "{} cautious rules are safe", cautious->size());
    add(*cautious);
  }
}

}  // namespace

std::optional<Solution> solve_game(Context& context, const Problem& problem,
                                   const CauseList& direct, std::span<const Feature> features,
                                   const std::function<void()>& poll) {
  if (!is_finite_game(context.graph, problem, direct, {})) return {};
  const std::vector<std::size_t> numbers =
      observable_features(context.graph, problem, direct, features);
  std::vector<ir::NodeId> observed(numbers.size());
  std::ranges::transform(numbers, observed.begin(),
                         [&](std::size_t i) { return features[i].node; });
  std::optional<GameGraph> game = explore(context, problem, direct, observed, poll);
  if (!game) return {};

  Solution solution{.is_realizable = true, .states = game->states()};
  if (const std::optional<Strategy> largest = largest_strategy(*game, game->forbidden)) {
    const ChoiceSpace space(context.graph, problem, features, numbers, *game);
    game->points = StateSet(1);
    const std::int64_t most = problem.search.max_causes - std::ssize(direct);
    add_shields(context, *game, space, *largest, std::max<std::int64_t>(most, 0), poll, solution);
    return solution;
  }
  solution.is_realizable = can_be_won(*game);
  game.reset();
  if (solution.is_realizable || is_lost_for_certain(context, problem, direct, observed, poll)) {
    return solution;
  }
  return {};
}

}  // namespace forestl::control

#include "runtime/control/shield/cautious_shield.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "runtime/control/shield/cautious_cover.hpp"

namespace forestl::control {
namespace {

/// Of each kind: from random runs, and evenly from all that a strategy faces.
constexpr std::size_t kSampledMoves = 2500;
constexpr std::size_t kRuns = 50;
constexpr std::size_t kRunSteps = 2000;
constexpr std::size_t kMostRounds = 5;
constexpr std::size_t kMostRepairs = 20;
/// Bounds the repairs of a large game, each of which passes over all its moves.
constexpr std::size_t kMostRepairedMoves = 100'000'000;
constexpr std::size_t kSampledDeadEnds = 200;
/// Of all the dead ends of the first round. It doubles with each.
constexpr double kDeadEndPrice = 0.5;

Choice choice_of(const GameGraph& game, std::uint32_t move) {
  return {game.point_of[move], move % game.combinations};
}

std::vector<std::uint32_t> allowed_moves(const GameGraph& game, const Strategy& strategy,
                                         std::uint32_t situation) {
  std::vector<std::uint32_t> moves;
  for (const std::uint32_t move : game.moves_in(situation)) {
    if (strategy.allows[move]) moves.push_back(move);
  }
  return moves;
}

/// The situations of a random agent. The graph has no chances, so all successors count alike.
std::vector<std::uint32_t> random_runs(const GameGraph& game, const Strategy& strategy) {
  std::mt19937_64 random(1);
  const auto any_of = [&](const auto& some) { return some[random() % some.size()]; };
  std::vector<std::uint32_t> situations;
  const std::size_t steps = std::min(kRunSteps, kMostRepairedMoves / kRuns / game.combinations);
  for (std::size_t run = 0; run < kRuns; ++run) {
    auto state = static_cast<std::uint32_t>(random() % game.starts);
    for (std::size_t step = 0; step < steps; ++step) {
      situations.push_back(any_of(game.situations_in(state)));
      const auto successors = game.successors[any_of(allowed_moves(game, strategy, situations.back()))];
      if (successors.empty()) break;
      state = any_of(successors);
    }
  }
  return situations;
}

/// A cover that forbids safe choices may leave a situation none. Each round repairs its cover, and
/// raises for the next one the price of a way out of each such dead end.
class CautiousSearch {
 public:
  CautiousSearch(const GameGraph& game, const ChoiceSpace& space, const Strategy& largest,
                 std::size_t most, const std::function<void()>& poll)
      : game_(game),
        space_(space),
        largest_(largest),
        most_(most),
        poll_(poll),
        losing_(faced_choices(game, largest, game.forbidden).losing),
        losses_(game.combinations) {
    for (const Choice choice : losing_) ++losses_[choice.combination];
    sample(random_runs(game, largest));
    sample(largest.faced);
  }

  std::optional<std::vector<Region>> run() {
    std::optional<std::vector<Region>> best;
    double best_merit = 0;
    for (std::size_t round = 0; round < kMostRounds; ++round) {
      std::optional<std::vector<Region>> regions =
          cautious_cover(space_, losing_, safe_, most_, poll_);
      if (!regions) break;
      const std::vector<std::uint32_t> exits = ways_out_of_dead_ends(*regions);
      if (const std::optional<Strategy> strategy = repair(*regions)) {
        const double own = merit(*strategy);
        if (own > best_merit) best = std::move(regions);
        best_merit = std::max(best_merit, own);
      }
      if (exits.empty()) break;
      const std::size_t count = std::min(exits.size(), kSampledDeadEnds);
      const double price = std::ldexp(kDeadEndPrice, static_cast<int>(round));
      for (std::size_t i = 0; i < count; ++i) {
        safe_.push_back({choice_of(game_, exits[i * exits.size() / count]),
                         price / static_cast<double>(count)});
      }
    }
    return best;
  }

 private:
  /// Prices safe moves of `situations`, at a half in all.
  void sample(const std::vector<std::uint32_t>& situations) {
    std::mt19937_64 random(2);
    for (std::size_t i = 0; i < kSampledMoves; ++i) {
      const std::uint32_t situation = situations[i * situations.size() / kSampledMoves];
      const std::vector<std::uint32_t> moves = allowed_moves(game_, largest_, situation);
      safe_.push_back({choice_of(game_, moves[random() % moves.size()]), 0.5 / kSampledMoves});
    }
  }

  /// For each dead end, the safe move whose controls lose least often elsewhere.
  std::vector<std::uint32_t> ways_out_of_dead_ends(const std::vector<Region>& regions) const {
    std::vector<std::uint32_t> exits;
    for (const std::uint32_t situation : largest_.faced) {
      const bool is_open = std::ranges::any_of(game_.moves_in(situation), [&](std::uint32_t move) {
        return largest_.allows[move] && !is_covered(space_, regions, choice_of(game_, move));
      });
      if (is_open) continue;
      exits.push_back(
          std::ranges::min(allowed_moves(game_, largest_, situation), {},
                           [&](std::uint32_t move) { return losses_[move % game_.combinations]; }));
    }
    return exits;
  }

  /// Widens `regions` until the largest strategy under their rules forbids nothing further.
  std::optional<Strategy> repair(std::vector<Region>& regions) const {
    const std::size_t repairs = std::min(kMostRepairs, kMostRepairedMoves / game_.moves() / 4);
    for (std::size_t i = 0; i <= repairs; ++i) {
      poll_();
      std::vector<bool> excluded = game_.forbidden;
      for (std::uint32_t move = 0; move < game_.moves(); ++move) {
        if (is_covered(space_, regions, choice_of(game_, move))) excluded[move] = true;
      }
      std::optional<Strategy> strategy = largest_strategy(game_, excluded);
      if (!strategy) return {};
      const std::vector<Choice> losing = faced_choices(game_, *strategy, excluded).losing;
      if (losing.empty()) return strategy;
      if (!absorb(space_, regions, losing, safe_, most_, poll_)) return {};
    }
    return {};
  }

  /// Freedom alone would reward a shield that keeps to a few states.
  double merit(const Strategy& strategy) const {
    const auto moves_in = [&](const Strategy& one, const std::vector<std::uint32_t>& situations) {
      double sum = 0;
      for (const std::uint32_t situation : situations) {
        for (const std::uint32_t move : game_.moves_in(situation)) sum += one.allows[move] ? 1 : 0;
      }
      return sum;
    };
    const std::vector<std::uint32_t> visited = random_runs(game_, strategy);
    return moves_in(strategy, visited) / static_cast<double>(visited.size() * game_.combinations) +
           moves_in(strategy, strategy.faced) / moves_in(largest_, largest_.faced);
  }

  const GameGraph& game_;
  const ChoiceSpace& space_;
  const Strategy& largest_;
  std::size_t most_;
  const std::function<void()>& poll_;
  std::vector<Choice> losing_;
  std::vector<std::size_t> losses_;  ///< Of each combination.
  std::vector<PricedChoice> safe_;
};

}  // namespace

FacedChoices faced_choices(const GameGraph& game, const Strategy& strategy,
                           const std::vector<bool>& excluded) {
  FacedChoices choices;
  choices.safe.reserve(strategy.faced.size() * game.combinations);
  for (const std::uint32_t situation : strategy.faced) {
    for (const std::uint32_t move : game.moves_in(situation)) {
      if (excluded[move]) continue;
      (strategy.allows[move] ? choices.safe : choices.losing).push_back(choice_of(game, move));
    }
  }
  return choices;
}

std::optional<std::vector<Region>> cautious_shield(const GameGraph& game, const ChoiceSpace& space,
                                                   const Strategy& largest, std::size_t most,
                                                   const std::function<void()>& poll) {
  return CautiousSearch(game, space, largest, most, poll).run();
}

}  // namespace forestl::control

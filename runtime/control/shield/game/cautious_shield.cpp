#include "runtime/control/shield/game/cautious_shield.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <random>

#include "runtime/control/shield/game/cautious_cover.hpp"

namespace forestl::control {
namespace {

/// Of each kind: from random runs, and evenly from all that a strategy faces.
constexpr std::size_t kSampledMoves = 2500;
constexpr std::size_t kRuns = 50;
constexpr std::size_t kRunSteps = 2000;
/// Of each way to steer a cover.
constexpr int kMostRounds = 4;
constexpr std::size_t kMostPasses = 12;
constexpr std::size_t kMostPassedMoves = 25'000'000;
/// Out of 2. Giving up dead ends seldom does better than this.
constexpr double kFairMerit = 1.5;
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
  const std::size_t steps = std::min(
      {kRunSteps, 2 * strategy.faced.size(), kMostPassedMoves / kRuns / game.combinations});
  for (std::size_t run = 0; run < kRuns; ++run) {
    auto state = static_cast<std::uint32_t>(random() % game.starts);
    for (std::size_t step = 0; step < steps; ++step) {
      situations.push_back(any_of(game.situations_in(state)));
      const auto successors =
          game.successors[any_of(allowed_moves(game, strategy, situations.back()))];
      if (successors.empty()) break;
      state = any_of(successors);
    }
  }
  return situations;
}

/// A cover that forbids safe choices may leave a situation none. Each cover is repaired, and the
/// next is steered away from its dead ends: by a price on a way out of each, or by giving them up.
class CautiousSearch {
 public:
  CautiousSearch(const GameGraph& game, const ChoiceSpace& space, const Strategy& largest,
                 std::size_t most, const std::function<void()>& poll)
      : game_(game), space_(space), largest_(largest), most_(most), poll_(poll) {}

  std::optional<std::vector<Region>> run() {
    aim_at(largest_);
    for (int round = 0; round < kMostRounds; ++round) {
      const std::vector<std::uint32_t> dead_ends = try_cover(largest_);
      if (dead_ends.empty()) break;
      price_ways_out(dead_ends, std::ldexp(kDeadEndPrice, round));
    }
    std::vector<bool> excluded = game_.forbidden;
    std::optional<Strategy> strategy = largest_;
    for (int round = 0; round < kMostRounds && best_merit_ < kFairMerit && strategy; ++round) {
      aim_at(*strategy);
      const std::vector<std::uint32_t> dead_ends = try_cover(*strategy);
      if (dead_ends.empty()) break;
      for (const std::uint32_t situation : dead_ends) {
        for (const std::uint32_t move : game_.moves_in(situation)) excluded[move] = true;
      }
      strategy = largest_strategy(game_, excluded);
    }
    return std::move(best_);
  }

 private:
  /// How often a repair may pass over all moves.
  std::size_t passes() const {
    return std::clamp<std::size_t>(kMostPassedMoves / game_.moves(), 2, kMostPasses);
  }

  void aim_at(const Strategy& strategy) {
    losing_ = faced_choices(game_, strategy, game_.forbidden).losing;
    std::map<std::uint32_t, double> prices;
    std::mt19937_64 random(2);
    for (const auto& situations : {random_runs(game_, strategy), strategy.faced}) {
      for (std::size_t i = 0; i < kSampledMoves; ++i) {
        const std::vector<std::uint32_t> moves =
            allowed_moves(game_, strategy, situations[i * situations.size() / kSampledMoves]);
        prices[moves[random() % moves.size()]] += 0.5 / kSampledMoves;
      }
    }
    safe_.clear();
    for (const auto& [move, price] : prices) safe_.push_back({choice_of(game_, move), price});
  }

  /// Keeps the repaired cover if it is the best so far. Gives the dead ends before the repair.
  std::vector<std::uint32_t> try_cover(const Strategy& strategy) {
    std::optional<std::vector<Region>> regions =
        cautious_cover(space_, losing_, safe_, most_, poll_);
    if (!regions) return {};
    std::vector<std::uint32_t> dead_ends;
    std::ranges::copy_if(strategy.faced, std::back_inserter(dead_ends), [&](std::uint32_t one) {
      return std::ranges::none_of(game_.moves_in(one), [&](std::uint32_t move) {
        return strategy.allows[move] && !is_covered(space_, *regions, choice_of(game_, move));
      });
    });
    if (const std::optional<Strategy> repaired = repair(*regions)) {
      const double own = merit(*repaired);
      if (own > best_merit_) best_ = std::move(regions);
      best_merit_ = std::max(best_merit_, own);
    }
    return dead_ends;
  }

  /// A way out is the safe move whose controls lose least often elsewhere.
  void price_ways_out(const std::vector<std::uint32_t>& dead_ends, double price) {
    std::vector<std::size_t> losses(game_.combinations);
    for (const Choice choice : losing_) ++losses[choice.combination];
    const std::size_t count = std::min(dead_ends.size(), kSampledDeadEnds);
    for (std::size_t i = 0; i < count; ++i) {
      const std::uint32_t way_out =
          std::ranges::min(allowed_moves(game_, largest_, dead_ends[i * dead_ends.size() / count]),
                           {}, [&](std::uint32_t move) { return losses[move % losses.size()]; });
      safe_.push_back({choice_of(game_, way_out), price / static_cast<double>(count)});
    }
  }

  /// Widens `regions` until the largest strategy under their rules forbids nothing further.
  std::optional<Strategy> repair(std::vector<Region>& regions) const {
    for (std::size_t i = 0; i < passes(); ++i) {
      poll_();
      std::vector<bool> excluded = game_.forbidden;
      for (std::uint32_t move = 0; move < game_.moves(); ++move) {
        if (is_covered(space_, regions, choice_of(game_, move))) excluded[move] = true;
      }
      std::optional<Strategy> strategy = largest_strategy(game_, excluded);
      if (!strategy) return {};
      const std::vector<Choice> losing = faced_choices(game_, *strategy, excluded).losing;
      if (losing.empty()) {
        drop_idle(regions, *strategy);
        return strategy;
      }
      if (!absorb(space_, regions, losing, safe_, most_, poll_)) return {};
    }
    return {};
  }

  /// Drops the regions that forbid nothing of their own where `strategy` goes.
  void drop_idle(std::vector<Region>& regions, const Strategy& strategy) const {
    const std::vector<Choice> forbidden = faced_choices(game_, strategy, game_.forbidden).losing;
    for (std::size_t i = regions.size(); i-- > 0;) {
      std::vector<Region> others = regions;
      others.erase(others.begin() + static_cast<std::ptrdiff_t>(i));
      const auto is_held = [&](Choice choice) { return is_covered(space_, others, choice); };
      if (std::ranges::all_of(forbidden, is_held)) regions = std::move(others);
    }
  }

  /// Freedom, plus the share of the choices that are kept: freedom alone rewards keeping to a
  /// few states.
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
  std::vector<PricedChoice> safe_;
  std::optional<std::vector<Region>> best_;
  double best_merit_ = 0;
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

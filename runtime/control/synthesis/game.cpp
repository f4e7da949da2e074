#include "runtime/control/synthesis/game.hpp"

#include <algorithm>
#include <map>
#include <ranges>
#include <set>
#include <utility>

#include "runtime/control/explorer.hpp"
#include "runtime/control/synthesis/tuning.hpp"

namespace forestl::control {
namespace {

/// Keeps the table of moves to some hundred megabytes.
constexpr std::size_t kMostSamples = 10'000'000;

struct Move {
  std::uint32_t from = 0;
  std::size_t combination = 0;
  std::vector<double> row;
  std::vector<std::uint32_t> outcomes;
  bool loses = false;
};

struct Game {
  std::vector<ir::Signal> signals;
  std::uint32_t starts = 0;  ///< The states with the lowest numbers.
  std::uint32_t states = 0;
  std::vector<Move> moves;
};

/// At first only the moves that may violate at once lose.
Game explore(Context& context, const Problem& problem, const CauseList& causes) {
  const ir::Controller controller = problem.controller(context.graph, causes);
  Explorer explorer(
      context, ir::close_loop(context.graph, problem.system, nullptr, &controller, problem.label),
      kTuning.proof_states);
  Game game{.signals = problem.system.signals(), .starts = explorer.states()};
  std::vector<Move>& moves = game.moves;
  for (std::uint32_t from = 0; from < explorer.states(); ++from) {
    explorer.find_transition(from, [&](const Explorer::Transition& taken) {
      if (moves.empty() || moves.back().from != from ||
          moves.back().combination != taken.combination) {
        if (moves.size() * game.signals.size() > kMostSamples) {
          throw Unverifiable("it has too many moves");
        }
        moves.push_back({from, taken.combination, {taken.row.begin(), taken.row.end()}});
      }
      moves.back().loses = moves.back().loses || taken.violates;
      if (!taken.violates && !taken.ends) moves.back().outcomes.push_back(explorer.follow(from));
      return false;
    });
  }
  game.states = explorer.states();
  return game;
}

/// A state is doomed once all its moves lose, and then each move that may lead to it loses too.
/// Gives whether every initial state is spared.
bool attract(Game& game) {
  std::vector<std::vector<Move*>> entering(game.states);
  std::vector<std::int64_t> ways_on(game.states);
  for (Move& move : game.moves) {
    for (const std::uint32_t state : move.outcomes) entering[state].push_back(&move);
    ways_on[move.from] += move.loses ? 0 : 1;
  }
  std::vector<std::uint32_t> doomed;
  for (std::uint32_t state = 0; state < game.states; ++state) {
    if (ways_on[state] == 0) doomed.push_back(state);
  }
  for (std::size_t i = 0; i < doomed.size(); ++i) {
    if (doomed[i] < game.starts) return false;
    for (Move* move : entering[doomed[i]]) {
      if (std::exchange(move->loses, true)) continue;
      if (--ways_on[move->from] == 0) doomed.push_back(move->from);
    }
  }
  return true;
}

/// The moves out of the states that moves which do not lose can reach.
std::vector<const Move*> moves_faced(const Game& game) {
  FORESTL_ASSERT(std::ranges::is_sorted(game.moves, {}, &Move::from));
  std::vector<const Move*> faced;
  std::vector<bool> reached(game.states);
  const auto reach = [&](std::uint32_t state) {
    if (reached[state]) return;
    reached[state] = true;
    for (const Move& move : std::ranges::equal_range(game.moves, state, {}, &Move::from)) {
      faced.push_back(&move);
    }
  };
  for (std::uint32_t state = 0; state < game.starts; ++state) reach(state);
  for (std::size_t i = 0; i < faced.size(); ++i) {
    if (!faced[i]->loses) std::ranges::for_each(faced[i]->outcomes, reach);
  }
  return faced;
}

}  // namespace

std::vector<double> Choices::borders(const std::string& signal) const {
  // For each value, what the other signals are in its losing rows.
  std::map<double, std::set<std::vector<double>>> slices;
  const data::Column& own = *rows.find(signal);
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    auto& slice = slices[own.samples[row]];
    if (!losing[row]) continue;
    std::vector<double> others;
    for (const data::Column& column :
         rows.columns | std::views::drop(ir::TransitionSystem::kFirstState)) {
      if (&column != &own) others.push_back(column.samples[row]);
    }
    slice.insert(std::move(others));
  }
  std::set<double> found;
  for (auto low = slices.begin(), high = std::next(low); high != slices.end(); low = high++) {
    if (low->second != high->second) found.insert({low->first, high->first});
  }
  return {found.begin(), found.end()};
}

std::optional<Choices> solve_game(Context& context, const Problem& problem,
                                  const CauseList& causes) {
  if (problem.target > 0 || !problem.search.templates.empty()) return {};
  const Stopwatch stopwatch(context, "verification");
  Game game;
  try {
    game = explore(context, problem, causes);
  } catch (const Error&) {
    // Also a state that leaves its range, since a controller may well keep away from it.
    return {};
  }
  if (!attract(game)) return {};

  const std::vector<const Move*> faced = moves_faced(game);
  Choices choices{{.name = "the game", .starts = {0, faced.size()}}, data::Truth(faced.size())};
  for (std::size_t i = 0; i < game.signals.size(); ++i) {
    data::Column column{.signal = game.signals[i]};
    for (const Move* move : faced) column.samples.push_back(move->row[i]);
    choices.rows.columns.push_back(std::move(column));
  }
  for (std::size_t row = 0; row < faced.size(); ++row) choices.losing.set(row, faced[row]->loses);
  return choices;
}

}  // namespace forestl::control

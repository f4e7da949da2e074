#include "runtime/control/synthesis/game.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <ranges>
#include <set>
#include <utility>

#include "runtime/control/explorer.hpp"
#include "runtime/control/idle_outputs.hpp"
#include "runtime/control/synthesis/tuning.hpp"

namespace forestl::control {
namespace {

/// Keeps the table of moves to some hundred megabytes.
constexpr std::size_t kMostSamples = 10'000'000;

/// The controls of one combination, in one situation.
struct Move {
  std::uint32_t from = 0;
  std::size_t situation = 0;  ///< A state, and what is measured in it before the choice.
  std::vector<double> row;
  std::vector<std::uint32_t> outcomes;
  bool loses = false;
};

struct Game {
  std::vector<ir::Signal> signals;
  std::uint32_t starts = 0;  ///< The states with the lowest numbers.
  std::uint32_t states = 0;
  std::size_t situations = 0;
  std::vector<Move> moves;
};

/// At first only the moves that may violate at once lose. Those that end the trace lead nowhere.
Game explore(Context& context, const Problem& problem, const CauseList& causes,
             std::vector<ir::NodeId> outputs) {
  ir::Graph& graph = context.graph;
  outputs.insert(outputs.end(), causes.begin(), causes.end());
  outputs.push_back(problem.label);
  const ir::System system = without_idle_outputs(graph, problem.system, outputs);
  const ir::Controller controller = problem.controller(graph, causes);
  const ir::TransitionSystem loop =
      ir::close_loop(graph, system, nullptr, &controller, problem.label, ir::Measuring::Everything);
  Explorer explorer(context, loop, kTuning.proof_states);
  Game game{.signals = system.signals(), .starts = explorer.states()};
  std::vector<Move>& moves = game.moves;
  std::vector<std::uint64_t> measured(loop.early_outputs.size());
  for (std::uint32_t from = 0; from < explorer.states(); ++from) {
    std::map<std::vector<std::uint64_t>, std::size_t> situations;
    std::map<std::pair<std::size_t, std::size_t>, std::size_t> numbers;
    explorer.find_transition(from, [&](const Explorer::Transition& taken) {
      for (std::size_t i = 0; i < measured.size(); ++i) {
        measured[i] = std::bit_cast<std::uint64_t>(taken.row[loop.early_outputs[i].variable]);
      }
      const std::size_t situation =
          situations.try_emplace(measured, game.situations + situations.size()).first->second;
      const auto [number, is_new] =
          numbers.try_emplace({situation, taken.combination}, moves.size());
      if (is_new) {
        if (moves.size() * game.signals.size() > kMostSamples) {
          throw Unverifiable("it has too many moves");
        }
        moves.push_back({from, situation, {taken.row.begin(), taken.row.end()}});
      }
      Move& move = moves[number->second];
      move.loses = move.loses || taken.violates;
      if (!taken.violates && !taken.ends) move.outcomes.push_back(explorer.follow(from));
      return false;
    });
    game.situations += situations.size();
  }
  game.states = explorer.states();
  return game;
}

/// With the outputs that causes may read if the loop can be explored so, or else without them.
std::optional<Game> explore(Context& context, const Problem& problem, const CauseList& causes) {
  std::vector<ir::NodeId> outputs;
  for (const ir::Output& output : problem.system.outputs) {
    const std::string& name = output.signal.name;
    if (output.signal.is_late || std::ranges::count(problem.search.ignore, name) > 0) continue;
    outputs.push_back(context.graph.signal(name));
  }
  for (;; outputs.clear()) {
    try {
      return explore(context, problem, causes, outputs);
    } catch (const Error&) {
      // Also a state that leaves its range, since a controller may well keep away from it.
      if (outputs.empty()) return {};
    }
  }
}

/// A state is doomed once all the moves of one of its situations lose, and then each move that may
/// lead to it loses too. Gives whether every initial state is spared.
bool attract(Game& game) {
  std::vector<std::vector<Move*>> entering(game.states);
  std::vector<std::int64_t> ways_on(game.situations);
  for (Move& move : game.moves) {
    for (const std::uint32_t state : move.outcomes) entering[state].push_back(&move);
    ways_on[move.situation] += move.loses ? 0 : 1;
  }
  std::vector<std::uint32_t> doomed;
  std::vector<bool> is_doomed(game.states);
  const auto doom_if_stuck = [&](const Move& move) {
    if (ways_on[move.situation] > 0 || is_doomed[move.from]) return;
    is_doomed[move.from] = true;
    doomed.push_back(move.from);
  };
  std::ranges::for_each(game.moves, doom_if_stuck);
  for (std::size_t i = 0; i < doomed.size(); ++i) {
    if (doomed[i] < game.starts) return false;
    for (Move* move : entering[doomed[i]]) {
      if (std::exchange(move->loses, true)) continue;
      --ways_on[move->situation];
      doom_if_stuck(*move);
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
  if (rows.find(signal) == nullptr) return {};
  // For each value, what the other states and the controls are in its losing rows.
  std::map<double, std::set<std::vector<double>>> slices;
  const data::Column& own = *rows.find(signal);
  for (std::size_t row = 0; row < rows.rows(); ++row) {
    auto& slice = slices[own.samples[row]];
    if (!losing[row]) continue;
    std::vector<double> others;
    for (const data::Column& column : rows.columns | std::views::take(first_output) |
                                          std::views::drop(ir::TransitionSystem::kFirstState)) {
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
  std::optional<Game> explored = explore(context, problem, causes);
  if (!explored || !attract(*explored)) return {};

  const Game& game = *explored;
  const std::vector<const Move*> faced = moves_faced(game);
  Choices choices{{.name = "the game", .starts = {0, faced.size()}},
                  data::Truth(faced.size()),
                  ir::TransitionSystem::kFirstState + problem.system.states.size() +
                      problem.system.controls.size()};
  for (std::size_t i = 0; i < game.signals.size(); ++i) {
    data::Column column{.signal = game.signals[i]};
    for (const Move* move : faced) column.samples.push_back(move->row[i]);
    choices.rows.columns.push_back(std::move(column));
  }
  for (std::size_t row = 0; row < faced.size(); ++row) choices.losing.set(row, faced[row]->loses);
  return choices;
}

}  // namespace forestl::control

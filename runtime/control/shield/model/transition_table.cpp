#include "runtime/control/shield/model/transition_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>

#include "runtime/control/shield/effort.hpp"
#include "runtime/simulate/outside.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

constexpr std::size_t kMostRealValues = 64;
constexpr std::int64_t kMostCombinations = 64;
constexpr std::size_t kMostStates = 4'096;
constexpr std::size_t kMostEdges = 20'000;
/// Each move is tried so often, and so many times as often as the rarest outcome took to show.
constexpr std::int64_t kFewestTries = 32;
constexpr std::int64_t kTriesPerSurprise = 4;
constexpr double kDiscount = 0.99;
constexpr int kMostSweeps = 200;

bool is_real(const ir::Signal& signal) {
  return signal.type == ir::SignalType::Real && signal.members.empty();
}

bool may_be_finite(const Problem& problem, const data::Dataset& sample) {
  // Real states that seldom come back to a value.
  const std::size_t most = std::min(kMostRealValues, sample.rows() / 2);
  return std::ranges::none_of(problem.system.states, [&](const ir::State& state) {
    return problem.system.draws_start_of(state) ||
           (is_real(state.signal) &&
            data::distinct_values(sample.find(state.signal.name)->samples, most).size() > most);
  });
}

bool can_hold(const ir::Signal& signal, double value) {
  return value >= signal.low && value <= signal.high &&
         (signal.members.empty() || std::ranges::count(signal.members, value) > 0);
}

/// Steers by optimism: a move is worth more the less it was tried, and so is the way to it.
class Tabulation {
 public:
  Tabulation(Context& context, const Problem& problem, Budget& budget,
             const ir::Controller& controller)
      : context_(context),
        problem_(problem),
        budget_(budget),
        effort_(context.graph, problem),
        simulator_(context, problem.system),
        words_(problem.system.states.size() + problem.system.controls.size()) {
    for (std::int64_t i = 0; i < controller.combinations(); ++i) {
      controls_.push_back(controller.combination(i));
    }
    table_.combinations = controls_.size();
  }

  std::optional<TransitionTable> run() {
    const std::int64_t most_steps = std::min(2 * effort_.attack_steps, budget_.steps_left() / 4);
    for (std::int64_t trace = 0; steps_ < most_steps && !is_complete(trace); ++trace) {
      budget_.check();
      const std::int64_t before = steps_;
      const bool fits = run_trace(trace);
      budget_.spend(steps_ - before, true);
      if (!fits) return {};
    }
    for (std::size_t move = 0; move < counts_.size(); ++move) {
      table_.moves[move].is_known = counts_[move].tries >= latest_surprise_;
    }
    verbose(context_, "{} steps of the simulator found {} states, and {} of {} moves are known",
            steps_, table_.states.size(),
            std::ranges::count(table_.moves, true, &TransitionTable::Move::is_known),
            table_.moves.size());
    return table_.starts.empty() ? std::nullopt : std::optional(std::move(table_));
  }

 private:
  struct Counts {
    std::int64_t tries = 0;
    std::vector<std::int64_t> of_successors;
  };

  /// False if the table has grown too large, or a state has left its range.
  bool run_trace(std::int64_t trace) {
    ++steps_;
    simulator_.reset(derive_seed(problem_.seed, "table"), trace, words_);
    std::optional<std::size_t> state = present_state();
    if (!state) return false;
    if (std::ranges::count(table_.starts, *state) == 0) {
      table_.starts.push_back(*state);
      latest_start_ = trace;
    }
    const std::size_t start = *state;
    for (std::int64_t step = 1; step < effort_.horizon && !simulator_.is_done(); ++step) {
      context_.stop_if_interrupted();
      if (steps_ >= next_plan_) plan();
      const std::size_t move = best_move(table_.states[*state].observation);
      if (worth_of(*state) < worth_of(start) / 2) break;
      std::ranges::transform(controls_[move % table_.combinations],
                             words_.end() - std::ssize(problem_.system.controls),
                             [](double value) { return std::bit_cast<std::uint64_t>(value); });
      ++steps_;
      simulator_.step(words_);
      state = present_state();
      if (!state || !record(move, *state)) return false;
    }
    return true;
  }

  std::optional<std::size_t> present_state() {
    std::vector<double> values;
    std::vector<double> observed;
    for (const ir::State& state : problem_.system.states) {
      values.push_back(std::bit_cast<double>(words_[values.size()]));
      if (!can_hold(state.signal, values.back())) return {};
      const bool is_ignored = std::ranges::count(problem_.search.ignore, state.signal.name) > 0;
      if (!is_ignored) observed.push_back(values.back());
    }
    const auto [found, is_new] = state_numbers_.try_emplace(values, table_.states.size());
    if (is_new) {
      if (table_.states.size() == kMostStates) return {};
      const auto seen = observations_.try_emplace(observed, observations_.size()).first;
      table_.states.push_back({std::move(values), seen->second});
      table_.moves.resize(observations_.size() * table_.combinations);
      counts_.resize(table_.moves.size());
      worth_.resize(observations_.size(), 1);
    }
    if (!simulator_.is_done() || simulator_.is_truncated()) {
      table_.states[found->second].is_terminal = false;
    }
    return found->second;
  }

  bool record(std::size_t move, std::size_t successor) {
    std::vector<std::size_t>& successors = table_.moves[move].successors;
    Counts& counts = counts_[move];
    ++counts.tries;
    const auto place =
        static_cast<std::size_t>(std::ranges::find(successors, successor) - successors.begin());
    if (place == successors.size()) {
      successors.push_back(successor);
      counts.of_successors.push_back(0);
      latest_surprise_ = std::max(latest_surprise_, counts.tries);
      ++edges_;
    }
    ++counts.of_successors[place];
    return edges_ <= kMostEdges;
  }

  std::int64_t enough_tries() const {
    return std::max(kFewestTries, kTriesPerSurprise * latest_surprise_);
  }

  bool is_complete(std::int64_t traces) const {
    if (traces < std::max(kFewestTries, kTriesPerSurprise * latest_start_)) return false;
    return std::ranges::all_of(table_.states, [&](const TransitionTable::State& state) {
      const auto own =
          std::span(counts_).subspan(state.observation * table_.combinations, table_.combinations);
      return state.is_terminal || std::ranges::min(own, {}, &Counts::tries).tries >= enough_tries();
    });
  }

  double worth_of(std::size_t state) const {
    return table_.states[state].is_terminal ? 0 : worth_[table_.states[state].observation];
  }

  /// One Bellman backup.
  std::size_t best_move(std::size_t observation) {
    const std::size_t first = observation * table_.combinations;
    std::size_t best = first;
    double most = 0;
    for (std::size_t move = first; move < first + table_.combinations; ++move) {
      const auto& [tries, of_successors] = counts_[move];
      double ahead = 0;
      for (std::size_t i = 0; i < of_successors.size(); ++i) {
        ahead += static_cast<double>(of_successors[i]) * worth_of(table_.moves[move].successors[i]);
      }
      const auto count = static_cast<double>(tries);
      const double worth = std::max(1 / (1 + count), kDiscount * ahead / std::max(count, 1.0));
      if (worth <= most) continue;
      most = worth;
      best = move;
    }
    worth_[observation] = most;
    return best;
  }

  /// Value iteration from below. It comes so seldom that a step pays for some hundred edges.
  void plan() {
    std::ranges::fill(worth_, 0);
    bool has_changed = true;
    for (int sweep = 0; sweep < kMostSweeps && std::exchange(has_changed, false); ++sweep) {
      for (std::size_t i = 0; i < worth_.size(); ++i) {
        const std::size_t observation = sweep % 2 == 0 ? worth_.size() - 1 - i : i;
        const double before = worth_[observation];
        best_move(observation);
        has_changed = has_changed || worth_[observation] > before * 1.001;
      }
    }
    next_plan_ = steps_ + 1 + static_cast<std::int64_t>(edges_) / 8;
  }

  Context& context_;
  const Problem& problem_;
  Budget& budget_;
  Effort effort_;
  simulation::OutsideSimulator simulator_;
  std::vector<std::uint64_t> words_;
  std::vector<std::vector<double>> controls_;
  TransitionTable table_;
  std::map<std::vector<double>, std::size_t> state_numbers_;
  std::map<std::vector<double>, std::size_t> observations_;
  std::vector<Counts> counts_;  ///< Of each move.
  std::vector<double> worth_;   ///< Of each observation.
  std::size_t edges_ = 0;
  std::int64_t steps_ = 0;
  std::int64_t next_plan_ = 0;
  /// The most tries after which a move still showed an outcome.
  std::int64_t latest_surprise_ = 1;
  std::int64_t latest_start_ = 0;  ///< The last trace that began in a new state.
};

}  // namespace

bool TransitionTable::trust_all() {
  bool has_changed = false;
  for (State& state : states) {
    const auto own = std::span(moves).subspan(state.observation * combinations, combinations);
    has_changed |= !state.is_terminal && !std::ranges::all_of(own, &Move::is_known);
    state.is_terminal |=
        std::ranges::any_of(own, [](Move& move) { return move.successors.empty(); });
  }
  for (Move& move : moves) move.is_known = !move.successors.empty();
  return has_changed;
}

std::optional<TransitionTable> tabulate(Context& context, const Problem& problem, Budget& budget,
                                        const data::Dataset& sample) {
  const ir::Controller controller = problem.controller(context.graph, {});
  if (!controller.is_numbered() || controller.combinations() > kMostCombinations ||
      !may_be_finite(problem, sample)) {
    return {};
  }
  const Stopwatch stopwatch(context, "simulation");
  return Tabulation(context, problem, budget, controller).run();
}

}  // namespace forestl::control

#include "runtime/control/shield/game/game_graph.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

#include "compiler/engine/routine.hpp"
#include "runtime/control/finite.hpp"

namespace forestl::control {
namespace {

constexpr std::size_t kMostStates = 8'000'000;
/// A real state seldom comes back to a value, so such a loop is given up early.
constexpr std::size_t kMostRealStates = 250'000;
constexpr std::size_t kMostMoves = 32'000'000;
constexpr std::size_t kMostEdges = 64'000'000;
/// Some ten seconds of compiled code.
constexpr std::size_t kMostTransitions = 250'000'000;
/// Of the graph, and of the trees that a cover then needs.
constexpr std::size_t kBytesPerMove = 28;
constexpr std::size_t kBytesPerEdge = 8;
constexpr std::size_t kTransitionsBetweenPolls = 4096;

Adjacency reversed(const Adjacency& edges, std::size_t targets) {
  Adjacency reverse{std::vector<std::uint32_t>(targets + 1),
                    std::vector<std::uint32_t>(edges.targets.size())};
  for (const std::uint32_t target : edges.targets) ++reverse.starts[target];
  std::partial_sum(reverse.starts.begin(), reverse.starts.end(), reverse.starts.begin());
  for (auto row = static_cast<std::uint32_t>(edges.starts.size() - 1); row-- > 0;) {
    for (const std::uint32_t target : edges[row]) reverse.targets[--reverse.starts[target]] = row;
  }
  return reverse;
}

class Exploration {
 public:
  Exploration(Context& context, const ir::TransitionSystem& loop, std::size_t observed,
              const std::function<void()>& poll)
      : context_(context),
        loop_(loop),
        poll_(poll),
        finite_(check_finite(context.graph, loop)),
        observed_(observed),
        row_(loop.variables.size()),
        point_(std::max<std::size_t>(observed, 1)) {
    game_.combinations = static_cast<std::uint32_t>(loop.controller->combinations());
    game_.points = StateSet(point_.size());
    allowed_.resize(game_.combinations);
    const auto per_state = static_cast<std::size_t>(finite_.measurements * finite_.noises);
    most_states_ =
        std::min({has_real_state() ? kMostRealStates : kMostStates, kMostMoves / game_.combinations,
                  kMostTransitions / (per_state * game_.combinations)});
  }

  std::optional<GameGraph> run() {
    if (most_states_ == 0) return {};
    lower::Program program = lower::lower_finite_loop(context_.graph, loop_, finite_.clock);
    state_.resize(program.records.front().size() / sizeof(std::uint64_t));
    reached_ = StateSet(state_.size());
    const auto module = context_.engine.compile(std::move(program));
    rank_ = {module, "rank"};
    advance_ = {module, "advance"};
    const engine::Routine<std::int64_t(void*, std::int64_t)> start(module, "start");
    for (std::int64_t picks = 0; picks < finite_.starts; ++picks) {
      count_transition();
      if (start(state_.data(), picks) != lower::kImpossible) reached_.insert(state_);
      if (is_too_large()) return {};
    }
    game_.starts = static_cast<std::uint32_t>(reached_.size());
    for (std::uint32_t state = 0; state < reached_.size(); ++state) {
      if (expand(state)) add_situations(state);
      if (is_too_large()) return {};
      game_.first_situation.push_back(static_cast<std::uint32_t>(game_.state_of.size()));
    }
    reached_ = StateSet(1);
    game_.entering = reversed(game_.successors, game_.states());
    return std::move(game_);
  }

 private:
  struct Move {
    std::uint32_t point = 0;
    bool is_forbidden = false;
    bool violates = false;
  };

  bool has_real_state() const {
    return std::any_of(loop_.variables.begin() + ir::TransitionSystem::kFirstState,
                       loop_.variables.begin() + static_cast<std::ptrdiff_t>(loop_.first_control),
                       [](const ir::Signal& state) {
                         return state.type == ir::SignalType::Real && state.members.empty();
                       });
  }

  bool is_too_large() const {
    const std::size_t moves = game_.moves() + moves_.size();
    const std::size_t edges = game_.successors.targets.size() + edges_.size();
    // Growing needs the old room and the new at once.
    const std::size_t bytes = 2 * (reached_.bytes() + game_.points.bytes()) +
                              kBytesPerMove * moves + kBytesPerEdge * edges;
    return reached_.size() > most_states_ || moves > kMostMoves || edges > kMostEdges ||
           bytes > context_.memory_budget;
  }

  void count_transition() {
    if (transitions_++ % kTransitionsBetweenPolls != 0) return;
    context_.stop_if_interrupted();
    poll_();
  }

  /// Fills `moves_` and `edges_`. False if the state is out of its range, or the game too large.
  bool expand(std::uint32_t state) {
    moves_.clear();
    edges_.clear();
    situations_.clear();
    for (std::int64_t measurement = 0; measurement < finite_.measurements; ++measurement) {
      std::ranges::copy(reached_[state], state_.begin());
      const std::int64_t status = rank_(state_.data(), measurement, row_.data(), allowed_.data());
      if (status == lower::kImpossible) continue;
      if (status > 0) return false;
      const std::size_t first_edge = edges_.size();
      for (std::size_t combination = 0; combination < allowed_.size(); ++combination) {
        moves_.push_back({.is_forbidden = status == lower::kDeadEnd || allowed_[combination] == 0});
        take(state, measurement, combination);
        if (finite_.noises > 1 && is_too_large()) return false;
      }
      if (finite_.measurements == 1) continue;
      merge_last_situation(first_edge);
      if (is_too_large()) return false;
    }
    return true;
  }

  /// Tries the last of `moves_` under each noise. Only a move that cannot violate is followed.
  void take(std::uint32_t state, std::int64_t measurement, std::size_t combination) {
    Move& move = moves_.back();
    outcomes_.clear();
    bool is_observed = false;
    for (std::int64_t noise = 0; noise < finite_.noises && !move.violates; ++noise) {
      count_transition();
      std::ranges::copy(reached_[state], state_.begin());
      const std::int64_t status = advance_(
          state_.data(), noise * finite_.measurements + measurement, row_.data(), combination);
      if (status == lower::kImpossible) continue;
      FORESTL_ASSERT(status <= 0);
      if (!std::exchange(is_observed, true)) move.point = observe();
      move.violates = status == lower::kViolated || status == lower::kViolatedAndDone;
      if (status == 0) outcomes_.insert(outcomes_.end(), state_.begin(), state_.end());
    }
    FORESTL_ASSERT(is_observed);
    if (move.violates) return;
    const std::size_t words = state_.size();
    for (std::size_t at = 0; at < outcomes_.size(); at += words) {
      const auto outcome = std::span(outcomes_).subspan(at, words);
      if (at > 0 && std::equal(outcome.begin(), outcome.end(), &outcomes_[at - words])) continue;
      edges_.emplace_back(moves_.size() - 1, reached_.insert(outcome));
    }
  }

  std::uint32_t observe() {
    bool is_same = game_.points.size() > 0;
    for (std::size_t i = 0; i < observed_; ++i) {
      const auto bits = std::bit_cast<std::uint64_t>(row_[row_.size() - observed_ + i] + 0.0);
      is_same = std::exchange(point_[i], bits) == bits && is_same;
    }
    if (!is_same) last_point_ = game_.points.insert(point_);
    return last_point_;
  }

  /// Outcomes of the early noise that look alike are one situation.
  void merge_last_situation(std::size_t first_edge) {
    const std::size_t first = moves_.size() - game_.combinations;
    std::vector<std::pair<std::uint32_t, bool>> look;
    for (const Move& move : std::span(moves_).subspan(first)) {
      look.emplace_back(move.point, move.is_forbidden);
    }
    const auto [known, is_new] = situations_.try_emplace(std::move(look), first);
    if (is_new) return;
    for (std::size_t i = 0; i < game_.combinations; ++i) {
      moves_[known->second + i].violates |= moves_[first + i].violates;
    }
    for (auto& edge : std::span(edges_).subspan(first_edge)) {
      edge.first -= static_cast<std::uint32_t>(first - known->second);
    }
    moves_.resize(first);
  }

  void add_situations(std::uint32_t state) {
    if (std::ranges::all_of(moves_, &Move::violates)) return;
    std::ranges::sort(edges_);
    edges_.erase(std::unique(edges_.begin(), edges_.end()), edges_.end());
    game_.state_of.insert(game_.state_of.end(), moves_.size() / game_.combinations, state);
    auto& [starts, targets] = game_.successors;
    auto edge = edges_.begin();
    for (std::size_t i = 0; i < moves_.size(); ++i) {
      game_.point_of.push_back(moves_[i].point);
      game_.violates.push_back(moves_[i].violates);
      game_.forbidden.push_back(moves_[i].is_forbidden);
      for (; edge != edges_.end() && edge->first == i; ++edge) {
        if (!moves_[i].violates) targets.push_back(edge->second);
      }
      starts.push_back(static_cast<std::uint32_t>(targets.size()));
    }
  }

  Context& context_;
  const ir::TransitionSystem& loop_;
  const std::function<void()>& poll_;
  Finiteness finite_;
  std::size_t observed_;
  std::size_t most_states_ = 0;
  std::size_t transitions_ = 0;
  GameGraph game_;
  StateSet reached_{1};
  engine::Routine<std::int64_t(void*, std::int64_t, double*, std::uint8_t*)> rank_;
  engine::Routine<std::int64_t(void*, std::int64_t, double*, std::size_t)> advance_;

  std::vector<double> row_;
  std::vector<std::uint64_t> state_;
  std::vector<std::uint64_t> point_;
  std::uint32_t last_point_ = 0;
  std::vector<std::uint8_t> allowed_;
  std::vector<std::uint64_t> outcomes_;
  /// Of the state at hand. An edge is a place in `moves_` and a successor.
  std::vector<Move> moves_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> edges_;
  std::map<std::vector<std::pair<std::uint32_t, bool>>, std::size_t> situations_;
};

}  // namespace

std::optional<GameGraph> explore_game(Context& context, const ir::TransitionSystem& loop,
                                      std::size_t observed, const std::function<void()>& poll) {
  return Exploration(context, loop, observed, poll).run();
}

}  // namespace forestl::control

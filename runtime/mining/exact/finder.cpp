#include "runtime/mining/exact/finder.hpp"

#include <algorithm>
#include <optional>
#include <unordered_map>

#include "compiler/ir/rewrite.hpp"
#include "runtime/mining/exact/ranks.hpp"
#include "runtime/mining/exact/search_state.hpp"
#include "runtime/parallel.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining {
namespace {

class ExactFinder final : public Finder {
 public:
  ExactFinder(Problem& problem, SearchControl& control)
      : state_(problem, problem.vocabulary.atoms(), make_shapes(problem), control),
        control_(control),
        warning_(problem, state_.layout, state_.atoms.size(), state_.shapes) {}

  Found find(const Request& request) override {
    warning_.consider(request.highest);
    Round round{request, equals_for(request), TopCandidates(request.count, request.ceiling)};
    Found found{.deeper_may_help = false};
    for (std::size_t next = 0; next < state_.shapes.size() && !control_.expired();) {
      found.deeper_may_help |= climb(round, take_goals(request, next));
    }
    for (const Candidate& candidate : round.top.best()) found.causes.push_back(build(candidate));
    return found;
  }

 private:
  struct Round {
    const Request& request;
    Equals equals;
    TopCandidates top;
  };

  /// The goals of as many shapes from `next` on as fit in memory; the most promising first.
  std::vector<Goal> take_goals(const Request& request, std::size_t& next) {
    std::vector<Goal> goals;
    for (std::size_t vectors = 0;
         next < state_.shapes.size() && vectors < state_.memory.goal_vectors && !control_.expired();
         ++next) {
      Goal goal = state_.goal(request, next);
      if (goal.cost({}) > request.ceiling) continue;
      vectors += goal.footprint();
      goals.push_back(std::move(goal));
    }
    std::ranges::sort(goals, {}, [](const Goal& goal) {
      return std::tuple(!goal.shape().core_is_hole(), goal.cost({}), goal.number());
    });
    return goals;
  }

  /// Searches level by level, each starting from the bound that those below it left. Gives whether
  /// a higher level than was asked for could still hold a top candidate.
  bool climb(Round& round, std::vector<Goal> goals) {
    const Space& space = state_.space_for(round.equals);
    for (auto level = static_cast<std::size_t>(round.request.lowest);; ++level) {
      const Rank bar = round.top.bar();
      std::erase_if(goals, [&](const Goal& goal) {
        return goal.best_case(level) > bar || (level > 0 && goal.shape().holes.empty());
      });
      const auto holes = [](const Goal& goal) { return goal.shape().holes.size(); };
      if (goals.empty()) return false;
      const std::size_t most_holes = holes(*std::ranges::max_element(goals, {}, holes));
      if (level > 0 && space.ends_before(level / most_holes)) return false;
      if (level > static_cast<std::size_t>(round.request.highest) || control_.expired())
        return true;
      verbose(state_.problem.context, "level {}: shapes within the bound: {}", level, goals.size());
      run(round, goals, level);
    }
  }

  void run(Round& round, std::span<const Goal> goals, std::size_t level) {
    const std::vector<Task> tasks = state_.plan(round.equals, goals, level);
    const Score& before = round.request.score;
    const auto report = [&] {
      const double best = (1 + before.beta * before.beta) / (1 + round.top.least_cost());
      control_.report(std::max(best, before.f_beta()));
    };
    const auto run_task = [&](std::size_t task, int thread) {
      state_.run(tasks[task], thread, round.equals, round.top, report);
      control_.finish_task();
      report();
    };
    control_.begin_level(static_cast<std::int64_t>(level), tasks.size());

    // Waking a thread takes longer than a small level does, and briefing a rank longer still.
    constexpr double kWorthThreads = 4e6;
    constexpr double kWorthRanks = 4e8;
    const double words =
        state_.space_for(round.equals).size(level) * static_cast<double>(state_.layout.words);
    if (state_.problem.context.scheduler != nullptr && words >= kWorthRanks) {
      if (!shared_) shared_.emplace(state_);
      shared_->run(round.request, goals, level, tasks.size(), round.top, run_task);
    } else {
      parallel_for(words < kWorthThreads ? 1 : state_.memory.threads, tasks.size(), run_task);
    }
  }

  ir::NodeId build(const Candidate& candidate) const {
    ir::Graph& graph = state_.problem.context.graph;
    const Shape& shape = state_.shapes[candidate.shape];
    std::span<const Token> tokens = candidate.tokens;
    std::unordered_map<ir::NodeId, ir::NodeId> fillings;
    for (const Shape::Hole& hole : shape.holes) {
      fillings.emplace(hole.node, take_formula(graph, state_.atoms, tokens));
    }
    FORESTL_ASSERT(tokens.empty());
    return ir::substitute(graph, shape.cause, fillings);
  }

  SearchState state_;
  SearchControl& control_;
  SizeWarning warning_;
  std::optional<SharedSearch> shared_;
};

}  // namespace

std::unique_ptr<Finder> make_exact_finder(Problem& problem, SearchControl& control) {
  return std::make_unique<ExactFinder>(problem, control);
}

}  // namespace forestl::mining

#include "runtime/mining/exact/finder.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <unordered_map>

#include "compiler/ir/rewrite.hpp"
#include "runtime/mining/exact/atom_verdicts.hpp"
#include "runtime/mining/exact/size.hpp"
#include "runtime/mining/exact/tasks.hpp"
#include "runtime/parallel.hpp"

namespace forestl::mining {
namespace {

class ExactFinder final : public Finder {
 public:
  ExactFinder(Problem& problem, std::vector<Atom> atoms, std::vector<Shape> shapes, Watch& watch)
      : problem_(problem),
        atoms_(std::move(atoms)),
        shapes_(std::move(shapes)),
        watch_(watch),
        frame_(problem.context.engine, problem.dataset, problem.settings.times),
        memory_(plan_memory(problem, frame_, atoms_.size())),
        warning_(problem, frame_, atoms_.size(), shapes_),
        workers_(static_cast<std::size_t>(memory_.threads)) {}

  Found find(const Request& request) override {
    warning_.consider(request.highest);
    Round round{request, request.count > 1 ? Equals::Keep : Equals::Merge,
                Leaders(request.count, request.ceiling)};
    Found found{.deeper_may_help = false};
    for (std::size_t next = 0; next < shapes_.size() && !watch_.expired();) {
      found.deeper_may_help |= climb(round, take_goals(request, next));
    }
    for (const Candidate& leader : round.leaders.best()) found.causes.push_back(build(leader));
    return found;
  }

 private:
  struct Round {
    const Request& request;
    Equals equals;
    Leaders leaders;
  };

  /// The goals of as many shapes from `next` on as fit in memory; the most promising first.
  std::vector<Goal> take_goals(const Request& request, std::size_t& next) {
    std::vector<Goal> goals;
    for (std::size_t vectors = 0;
         next < shapes_.size() && vectors < memory_.goal_vectors && !watch_.expired(); ++next) {
      Goal goal(problem_, frame_, request, shapes_[next], next);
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
  /// a higher level than was asked for could still hold a leader.
  bool climb(Round& round, std::vector<Goal> goals) {
    Space& space = space_for(round.equals);
    for (auto level = static_cast<std::size_t>(round.request.lowest);; ++level) {
      const Rank bar = round.leaders.bar();
      std::erase_if(goals, [&](const Goal& goal) {
        return goal.best_case(level) > bar || (level > 0 && goal.shape().holes.empty());
      });
      const auto holes = [](const Goal& goal) { return goal.shape().holes.size(); };
      if (goals.empty()) return false;
      const std::size_t most_holes = holes(*std::ranges::max_element(goals, {}, holes));
      if (level > 0 && space.ends_before(level / most_holes)) return false;
      if (level > static_cast<std::size_t>(round.request.highest) || watch_.expired()) return true;

      const bool all_join = goals.back().shape().core_is_hole();
      space.prepare(all_join && level > 0 ? level - 1 : level);
      run(round, space, plan_tasks(space, goals, level), level);
    }
  }

  void run(Round& round, const Space& space, const std::vector<Task>& tasks, std::size_t level) {
    const Score& before = round.request.score;
    const auto report = [&] {
      const double best = (1 + before.beta * before.beta) / (1 + round.leaders.least_cost());
      watch_.report(std::max(best, before.f_beta()));
    };
    // Waking a thread takes longer than a small level does.
    constexpr double kWorthThreads = 4e6;
    const bool small = space.size(level) * static_cast<double>(frame_.words) < kWorthThreads;
    watch_.begin_level(static_cast<std::int64_t>(level), tasks.size());
    parallel_for(small ? 1 : memory_.threads, tasks.size(), [&](std::size_t task, int thread) {
      if (watch_.expired()) return;
      std::unique_ptr<Worker>& worker = workers_[static_cast<std::size_t>(thread)];
      if (!worker) worker = std::make_unique<Worker>(frame_, memory_.partners, watch_);
      worker->run(tasks[task], space, round.equals, round.leaders, report);
      watch_.finish_task();
      report();
    });
  }

  Space& space_for(Equals equals) {
    std::optional<Space>& space = spaces_[static_cast<std::size_t>(equals)];
    if (atom_truths_.size() == 0) atom_truths_ = atom_verdicts(problem_, frame_, atoms_);
    if (!space) space.emplace(frame_, atoms_, atom_truths_, equals, memory_, watch_);
    return *space;
  }

  ir::NodeId build(const Candidate& candidate) const {
    ir::Graph& graph = problem_.context.graph;
    const Shape& shape = shapes_[candidate.shape];
    std::span<const Token> tokens = candidate.tokens;
    std::unordered_map<ir::NodeId, ir::NodeId> fillings;
    for (const Shape::Hole& hole : shape.holes) {
      fillings.emplace(hole.node, take_formula(graph, atoms_, tokens));
    }
    return ir::substitute(graph, shape.cause, fillings);
  }

  Problem& problem_;
  std::vector<Atom> atoms_;
  std::vector<Shape> shapes_;
  Watch& watch_;
  Frame frame_;
  MemoryPlan memory_;
  SizeWarning warning_;
  Vectors atom_truths_;
  std::array<std::optional<Space>, 2> spaces_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

}  // namespace

std::unique_ptr<Finder> make_exact_finder(Problem& problem, std::vector<Atom> atoms,
                                          std::vector<Shape> shapes, Watch& watch) {
  return std::make_unique<ExactFinder>(problem, std::move(atoms), std::move(shapes), watch);
}

}  // namespace forestl::mining

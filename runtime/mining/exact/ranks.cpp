#include "runtime/mining/exact/ranks.hpp"

#include "runtime/mining/exact/parcel.hpp"

namespace forestl::mining {
namespace {

SentProblem parcel_of(const Arena& arena) {
  const Problem& problem = arena.problem;
  const Context& context = problem.context;
  SentProblem sent{.engine = context.engine.kind(),
                   .threads = context.threads,
                   .memory_budget = context.memory_budget,
                   .settings = problem.settings,
                   .dataset = problem.dataset,
                   .label = problem.label,
                   .atoms = arena.atoms,
                   .shapes = arena.shapes};
  std::vector<ir::NodeId> roots{problem.label};
  for (const Atom& atom : arena.atoms) roots.push_back(atom.formula);
  for (const Shape& shape : arena.shapes) {
    roots.insert(roots.end(), {shape.cause, shape.guard, shape.core});
  }
  for (const ir::NodeId id : context.graph.reachable(roots)) {
    sent.nodes.push_back({id, context.graph[id], std::string(context.graph[id].name)});
  }
  return sent;
}

}  // namespace

SharedSearch::SharedSearch(const Arena& arena)
    : arena_(arena), packed_(std::make_shared<std::string>(cluster::pack(parcel_of(arena)))) {}

void SharedSearch::run(const Request& request, std::span<const Goal> goals, std::size_t level,
                       std::size_t tasks, Leaders& leaders,
                       const std::function<void(std::size_t task, int thread)>& run) const {
  const data::Truth& covered = request.covered;
  SentLevel sent{.covered = {covered.words(), covered.words() + covered.word_count()},
                 .score = request.score,
                 .ceiling = request.ceiling,
                 .count = request.count,
                 .level = level,
                 .tasks = tasks};
  for (const Goal& goal : goals) sent.shapes.push_back(goal.number());
  Watch& watch = arena_.watch;
  arena_.problem.context.dealer->run({.problem = packed_,
                                      .part = cluster::pack(std::move(sent)),
                                      .tasks = tasks,
                                      .cancelled = [&] { return watch.expired(); },
                                      .on_task_done_elsewhere = [&] { watch.finish_task(); }},
                                     work_on(leaders, run), arena_.memory.threads);
}

}  // namespace forestl::mining

#include "runtime/mining/exact/ranks.hpp"

#include "runtime/mining/exact/messages.hpp"

namespace forestl::mining {
namespace {

SentProblem message_of(const SearchState& state) {
  const Problem& problem = state.problem;
  const Context& context = problem.context;
  SentProblem sent{.engine = context.engine.kind(),
                   .threads = context.threads,
                   .memory_budget = context.memory_budget,
                   .settings = problem.settings,
                   .dataset = problem.dataset,
                   .label = problem.label,
                   .atoms = state.atoms,
                   .shapes = state.shapes};
  std::vector<ir::NodeId> roots{problem.label};
  for (const Atom& atom : state.atoms) roots.push_back(atom.formula);
  for (const Shape& shape : state.shapes) {
    roots.insert(roots.end(), {shape.cause, shape.guard, shape.core});
  }
  for (const ir::NodeId id : context.graph.reachable(roots)) {
    sent.nodes.push_back({id, context.graph[id], std::string(context.graph[id].name)});
  }
  return sent;
}

}  // namespace

SharedSearch::SharedSearch(const SearchState& state)
    : state_(state), packed_(std::make_shared<std::string>(cluster::pack(message_of(state)))) {}

void SharedSearch::run(const Request& request, std::span<const Goal> goals, std::size_t level,
                       std::size_t tasks, TopCandidates& top,
                       const std::function<void(std::size_t task, int thread)>& run) const {
  const data::Truth& covered = request.covered;
  SentLevel sent{.covered = {covered.words(), covered.words() + covered.word_count()},
                 .score = request.score,
                 .ceiling = request.ceiling,
                 .count = request.count,
                 .level = level,
                 .tasks = tasks};
  for (const Goal& goal : goals) sent.shapes.push_back(goal.number());
  SearchControl& control = state_.control;
  state_.problem.context.scheduler->run({.problem = packed_,
                                         .part = cluster::pack(std::move(sent)),
                                         .tasks = tasks,
                                         .cancelled = [&] { return control.expired(); },
                                         .on_task_done_elsewhere = [&] { control.finish_task(); }},
                                        work_on(top, run), state_.memory.threads);
}

}  // namespace forestl::mining

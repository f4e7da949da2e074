#include "runtime/mining/exact/arena.hpp"

#include "runtime/mining/exact/atom_verdicts.hpp"

namespace forestl::mining {

Arena::Arena(Problem& searched, std::vector<Atom> all_atoms, std::vector<Shape> all_shapes,
             Watch& time_keeper)
    : problem(searched),
      atoms(std::move(all_atoms)),
      shapes(std::move(all_shapes)),
      watch(time_keeper),
      frame(problem.context.engine, problem.dataset, problem.settings.times),
      memory(plan_memory(problem, frame, atoms.size())),
      workers_(static_cast<std::size_t>(memory.threads)) {}

Goal Arena::goal(const Request& request, std::size_t shape) const {
  return {problem, frame, request, shapes[shape], shape};
}

Space& Arena::space_for(Equals equals) {
  std::optional<Space>& space = spaces_[static_cast<std::size_t>(equals)];
  if (atom_truths_.size() == 0) atom_truths_ = atom_verdicts(problem, frame, atoms);
  if (!space) space.emplace(frame, atoms, atom_truths_, equals, memory, watch);
  return *space;
}

std::vector<Task> Arena::plan(Equals equals, std::span<const Goal> goals, std::size_t level) {
  Space& space = space_for(equals);
  const bool all_join = goals.back().shape().core_is_hole();
  space.prepare(all_join && level > 0 ? level - 1 : level);
  return plan_tasks(space, goals, level);
}

void Arena::run(const Task& task, int thread, Equals equals, Leaders& leaders,
                const std::function<void()>& on_block) {
  if (watch.expired()) return;
  std::unique_ptr<Worker>& worker = workers_[static_cast<std::size_t>(thread)];
  if (!worker) worker = std::make_unique<Worker>(frame, memory.partners, watch);
  worker->run(task, *spaces_[static_cast<std::size_t>(equals)], equals, leaders, on_block);
}

}  // namespace forestl::mining

#include "runtime/mining/exact/search_state.hpp"

#include "runtime/mining/exact/atom_verdicts.hpp"

namespace forestl::mining {

SearchState::SearchState(Problem& searched, std::vector<Atom> all_atoms,
                         std::vector<Shape> all_shapes, SearchControl& search_control)
    : problem(searched),
      atoms(std::move(all_atoms)),
      shapes(std::move(all_shapes)),
      control(search_control),
      layout(problem.context.engine, problem.dataset, problem.settings.times),
      memory(plan_memory(problem, layout, atoms.size())),
      workers_(static_cast<std::size_t>(memory.threads)) {}

Goal SearchState::goal(const Request& request, std::size_t shape) const {
  return {problem, layout, request, shapes[shape], shape};
}

Space& SearchState::space_for(Equals equals) {
  std::optional<Space>& space = spaces_[static_cast<std::size_t>(equals)];
  if (atom_truths_.size() == 0) atom_truths_ = atom_verdicts(problem, layout, atoms);
  if (!space) space.emplace(layout, atoms, atom_truths_, equals, memory, control);
  return *space;
}

std::vector<Task> SearchState::plan(Equals equals, std::span<const Goal> goals, std::size_t level) {
  Space& space = space_for(equals);
  const bool all_join = goals.back().shape().core_is_hole();
  space.prepare(all_join && level > 0 ? level - 1 : level);
  return plan_tasks(space, goals, level);
}

void SearchState::run(const Task& task, int thread, Equals equals, TopCandidates& top,
                      const std::function<void()>& on_block) {
  FORESTL_ASSERT(thread >= 0 && thread < memory.threads);
  if (control.expired()) return;
  std::unique_ptr<Worker>& worker = workers_[static_cast<std::size_t>(thread)];
  if (!worker) worker = std::make_unique<Worker>(layout, memory.partners, control);
  worker->run(task, *spaces_[static_cast<std::size_t>(equals)], equals, top, on_block);
}

}  // namespace forestl::mining

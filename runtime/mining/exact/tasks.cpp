#include "runtime/mining/exact/tasks.hpp"

#include <algorithm>

#include "runtime/mining/exact/scan.hpp"

namespace forestl::mining {
namespace {

constexpr std::size_t kOperandsAtOnce = 4096;

/// Enough slices to keep threads busy, but each large enough to pay for preparing its partners.
std::size_t count_slices(const Space& space, std::size_t level) {
  constexpr double kFewestOperands = 64;
  constexpr double kEnoughSlices = 16;
  const double size = space.size(level);
  const double operands = space.is_stored(level) ? kOperandsAtOnce : 16 * kOperandsAtOnce;
  const double wanted = std::max(size / operands, std::min(size / kFewestOperands, kEnoughSlices));
  return static_cast<std::size_t>(
      std::clamp(wanted, 1.0, static_cast<double>(space.most_slices(level))));
}

void add_slices(std::vector<Task>& tasks, Task task, std::size_t count) {
  for (task.slice = {0, count}; task.slice.index < count; ++task.slice.index) tasks.push_back(task);
}

}  // namespace

std::vector<Task> plan_tasks(const Space& space, std::span<const Goal> goals, std::size_t level) {
  const auto joins = [&](const Goal& goal) { return level > 0 && goal.shape().core_is_hole(); };
  FORESTL_ASSERT(std::ranges::is_partitioned(goals, joins));
  const std::span joined(goals.begin(), std::ranges::partition_point(goals, joins));

  std::vector<Task> tasks;
  for (std::size_t lesser = (level + 1) / 2; lesser-- > 0 && !joined.empty();) {
    const std::size_t greater = level - 1 - lesser;
    const std::size_t slices = count_slices(space, greater);
    // Operands that have to be made first serve all goals at once.
    const std::size_t together = space.is_stored(greater) ? 1 : joined.size();
    for (std::size_t first = 0; first < joined.size(); first += together) {
      add_slices(tasks, {joined.subspan(first, together), level, true, lesser}, slices);
    }
  }
  const std::size_t slices = level == 0 ? 1 : count_slices(space, level);
  for (const Goal& goal : goals.subspan(joined.size())) {
    add_slices(tasks, {.goals = {&goal, 1}, .level = level}, slices);
  }
  return tasks;
}

Worker::Worker(const BitLayout& layout, std::size_t block, SearchControl& control)
    : layout_(layout), block_(block), control_(control), join_(layout, control) {}

void Worker::run(const Task& task, const Space& space, Equals equals, TopCandidates& top,
                 const std::function<void()>& on_block) {
  const Rank bar = top.bar();
  std::vector<PruningBound> bounds;
  for (const Goal& goal : task.goals) {
    if (goal.best_case(task.level) > bar) continue;
    if (!task.joins) return scan(layout_, space, goal, task.level, task.slice, top, control_);
    for (const View view : {View::Direct, View::Dual}) {
      bounds.emplace_back(layout_, goal, task.level, view, equals, top);
    }
  }
  if (bounds.empty()) return;

  space.visit(task.level - 1 - task.lesser, task.slice, kOperandsAtOnce, [&](Block ones) {
    space.visit(task.lesser, {}, block_, [&](Block partners) {
      join_.run(bounds, ones, partners);
      on_block();
    });
  });
}

}  // namespace forestl::mining

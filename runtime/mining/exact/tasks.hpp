#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "runtime/mining/exact/goal.hpp"
#include "runtime/mining/exact/join.hpp"
#include "runtime/mining/exact/space.hpp"

namespace forestl::mining {

/// A part of the search of one level. Tasks share nothing but the top candidates, so they may run
/// in any order, anywhere; the order of the list only makes the bound fall early.
struct Task {
  std::span<const Goal> goals;
  std::size_t level = 0;
  bool joins = false;      ///< Otherwise it scans.
  std::size_t lesser = 0;  ///< Of a join: the level of the root's smaller operand.
  Slice slice;             ///< Of the larger operand's level, or of the first hole's.
};

/// The tasks that cover all causes of `goals` with `level` operators. The goals whose core is a
/// hole come first. The list depends on which levels are stored, and not on the threads.
std::vector<Task> plan_tasks(const Space& space, std::span<const Goal> goals, std::size_t level);

/// What one thread needs to run tasks.
class Worker {
 public:
  /// It takes at most `block` operands at a time.
  Worker(const BitLayout& layout, std::size_t block, SearchControl& control);

  /// `on_block` is called now and then, however long the task is.
  void run(const Task& task, const Space& space, Equals equals, TopCandidates& top,
           const std::function<void()>& on_block);

 private:
  const BitLayout& layout_;
  std::size_t block_;
  SearchControl& control_;
  Join join_;
};

}  // namespace forestl::mining

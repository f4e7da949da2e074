#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "runtime/mining/exact/size.hpp"
#include "runtime/mining/exact/tasks.hpp"

namespace forestl::mining {

/// All that the tasks of one search run on. Each rank of a cluster has its own, and equal
/// arguments give equal lists of tasks.
class SearchState {
 public:
  SearchState(Problem& searched, std::vector<Atom> all_atoms, std::vector<Shape> all_shapes,
              SearchControl& search_control);

  Goal goal(const Request& request, std::size_t shape) const;
  Space& space_for(Equals equals);

  /// Stores the levels that `goals` build on, and lists their tasks. The tasks point to `goals`.
  std::vector<Task> plan(Equals equals, std::span<const Goal> goals, std::size_t level);
  /// `thread` is below `memory.threads`.
  void run(const Task& task, int thread, Equals equals, TopCandidates& top,
           const std::function<void()>& on_block);

  Problem& problem;
  const std::vector<Atom> atoms;
  const std::vector<Shape> shapes;
  SearchControl& control;
  const BitLayout layout;
  const MemoryPlan memory;

 private:
  Vectors atom_truths_;
  std::array<std::optional<Space>, 2> spaces_;
  std::vector<std::unique_ptr<Worker>> workers_;
};

/// Alternatives include the formulas that are equal on the data.
inline Equals equals_for(const Request& request) {
  return request.count > 1 ? Equals::Keep : Equals::Merge;
}

}  // namespace forestl::mining

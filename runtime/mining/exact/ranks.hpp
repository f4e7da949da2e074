#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "runtime/cluster/scheduler.hpp"
#include "runtime/mining/exact/search_state.hpp"

/// A search over several processes. Only rank 0 reads files and runs the script; it sends the
/// others the data and the formulas, so they can never be searching something else.
namespace forestl::mining {

/// Rank 0's side, for one search.
class SharedSearch {
 public:
  explicit SharedSearch(const SearchState& state);

  /// Has the `tasks` tasks of `goals` at `level` run, here through `run` or on other ranks.
  void run(const Request& request, std::span<const Goal> goals, std::size_t level,
           std::size_t tasks, TopCandidates& top,
           const std::function<void(std::size_t task, int thread)>& run) const;

 private:
  const SearchState& state_;
  std::shared_ptr<const std::string> packed_;
};

}  // namespace forestl::mining

#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "runtime/cluster/dealer.hpp"
#include "runtime/mining/exact/arena.hpp"

/// A search over several processes. Only rank 0 reads files and runs the script; it sends the
/// others the data and the formulas, so they can never be searching something else.
namespace forestl::mining {

/// Rank 0's side, for one search.
class SharedSearch {
 public:
  explicit SharedSearch(const Arena& arena);

  /// Has the `tasks` tasks of `goals` at `level` run, here through `run` or on other ranks.
  void run(const Request& request, std::span<const Goal> goals, std::size_t level,
           std::size_t tasks, Leaders& leaders,
           const std::function<void(std::size_t task, int thread)>& run) const;

 private:
  const Arena& arena_;
  std::shared_ptr<const std::string> packed_;
};

}  // namespace forestl::mining

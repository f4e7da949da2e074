#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "compiler/ir/transition.hpp"

namespace forestl::control {

/// Which variables of a loop the equation of each one reads.
class Dependencies {
 public:
  Dependencies(const ir::Graph& graph, const ir::TransitionSystem& loop);

  /// All variables, breadth first from `states`. Last come those that act on them only through the
  /// controller, if at all.
  std::vector<std::size_t> nearest_to(std::span<const std::size_t> states) const;

 private:
  std::vector<std::vector<std::size_t>> reads_;
};

}  // namespace forestl::control

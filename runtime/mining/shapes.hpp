#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/mining/problem.hpp"

namespace forestl::mining {

/// A cause with holes for the search to fill, taken apart as `guard and once[lag,lag] core`. The
/// guard has no hole, so it only decides at which steps the core is scored.
struct Shape {
  struct Hole {
    ir::NodeId node{};
    std::int64_t uses = 1;
    std::int64_t depth = 0;  ///< The most steps back at which the cause reads it.
    bool read_now = false;   ///< Whether the cause reads it at the current step.
  };

  ir::NodeId cause{};
  ir::NodeId guard{};
  std::int64_t lag = 0;
  ir::NodeId core{};  ///< `true` if there is no hole.
  std::vector<Hole> holes;
  std::int64_t operators = 0;  ///< With atoms in the holes.
  std::int64_t length = 0;

  /// Such shapes are searched with pruning; the others try each formula.
  bool core_is_hole() const { return holes.size() == 1 && holes.front().node == core; }
};

/// The instances of the `templates` setting. Without any: the paper's shape for each control, value
/// and duration, or just a hole if there is no control. Earlier shapes win ties.
std::vector<Shape> make_shapes(Problem& problem);

}  // namespace forestl::mining

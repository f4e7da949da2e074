#pragma once

#include <cstddef>

#include "runtime/mining/exact/goal.hpp"
#include "runtime/mining/exact/leaders.hpp"
#include "runtime/mining/exact/space.hpp"

namespace forestl::mining {

/// Scores every way to fill the holes of a goal with `level` operators in all, one by one. It
/// serves the atoms, and the shapes that a `Join` cannot. Only the first hole is sliced.
void scan(const Frame& frame, const Space& space, const Goal& goal, std::size_t level, Slice slice,
          Leaders& leaders, Watch& watch);

}  // namespace forestl::mining

#pragma once

#include <cstddef>

#include "runtime/mining/exact/goal.hpp"
#include "runtime/mining/exact/space.hpp"
#include "runtime/mining/exact/top_candidates.hpp"

namespace forestl::mining {

/// Scores every way to fill the holes of a goal with `level` operators in all, one by one. It
/// serves the atoms, and the shapes that a `Join` cannot. Only the first hole is sliced.
void scan(const BitLayout& layout, const Space& space, const Goal& goal, std::size_t level,
          Slice slice, TopCandidates& top, SearchControl& control);

}  // namespace forestl::mining

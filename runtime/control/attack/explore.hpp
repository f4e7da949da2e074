#pragma once

#include "runtime/control/attack/archive.hpp"
#include "runtime/control/attack/target.hpp"

namespace forestl::control {

/// Keeps one reached state in each cell of a grid, and starts short hostile legs from them, most
/// often from the newest. So it spends its `steps` evenly over what is reachable, not over what is
/// likely. A grid spans at most four states, and each grid in turn has other ones and other
/// borders. It stops soon after the first failure.
std::vector<Counterexample> explore(Target& target, Archive& archive, Random& random,
                                    std::int64_t steps);

/// The same with legs of a few steps, and mostly from the cells that lie furthest towards the
/// label. Where several controls have to act in turn, a long leg spoils what a short one has
/// gained.
std::vector<Counterexample> explore_frontier(Target& target, const Archive& archive, Random& random,
                                             std::int64_t steps);

}  // namespace forestl::control

#pragma once

#include "runtime/control/attack/archive.hpp"
#include "runtime/control/attack/target.hpp"

namespace forestl::control {

/// Pushes each state, and some sums of states, to its extremes. From the furthest node of the
/// archive in a direction, it goes some legs back, changes one of them, and keeps the change if the
/// run then gets further. So it finds a resonance, or a bound that is missed by a hair. It stops
/// soon after the first failure.
std::vector<Counterexample> climb(Target& target, Archive& archive, Random& random,
                                  std::int64_t steps);

}  // namespace forestl::control

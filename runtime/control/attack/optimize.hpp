#pragma once

#include "runtime/control/attack/archive.hpp"
#include "runtime/control/attack/target.hpp"

namespace forestl::control {

/// Hill climbing on short sequences of inputs, from the start or from a node of the archive,
/// towards the borders of the label. It changes one or two choices at a time, so it can get many of
/// them right together, which an agent does only by luck. It stops soon after the first failure.
std::vector<Counterexample> optimize(Target& target, const Archive& archive, Random& random,
                                     std::int64_t steps);

}  // namespace forestl::control

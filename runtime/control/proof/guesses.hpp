#pragma once

#include <vector>

#include "compiler/ir/transition.hpp"
#include "runtime/simulate/simulate.hpp"

namespace forestl::control::proof {

/// Formulas that may hold at every step of `loop`, and would then help an induction: bounds on the
/// states that a short run of `experiment` suggests, and that a long window never changes. No proof
/// relies on one that it has not proved.
std::vector<ir::NodeId> guess_invariants(Context& context, const ir::TransitionSystem& loop,
                                         simulation::Experiment experiment);

}  // namespace forestl::control::proof

#pragma once

#include "runtime/control/problem.hpp"
#include "runtime/control/refinement.hpp"

namespace forestl::control {

/// A problem with the sample sizes that suit `synthesize`; they are far smaller for an outside
/// simulator, which is far slower.
Problem synthesis_problem(const ir::System& system, ir::NodeId label, ir::SearchSettings search);

/// Searches in closed loop for the controller with the fewest violations, then the most freedom,
/// then the fewest causes. It adds causes while fresh samples show violations, then takes back what
/// it can. docs/control.md has the method.
Refinement synthesize(Context& context, const Problem& problem);

}  // namespace forestl::control

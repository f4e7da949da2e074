#pragma once

#include "runtime/control/problem.hpp"
#include "runtime/control/refinement.hpp"

/// Counterexample-guided synthesis: run the controller, learn causes from its violations, and once
/// none is left, relax the causes again. The parts are in synthesis/:
///
///     literals, cubes    the vocabulary as intervals, and a cause as a conjunction of them
///     trials, examples   closed loops on common random numbers; the violating traces among them
///     blame              sequential covering of violations, by the beam search of cube_search
///     game, separate     on a small finite loop, the attractor of a safety game, covered by cubes
///     relax              local search for more freedom, which permissions estimates without a run
///     history            where the attempts stand, read from the rounds of a checkpoint
///
/// tuning.hpp has the values that steer it all.
namespace forestl::control {

/// A problem with the sample sizes that suit `synthesize`; they are far smaller for an outside
/// simulator, which is far slower.
Problem synthesis_problem(const ir::System& system, ir::NodeId label, ir::SearchSettings search);

/// Searches in closed loop for the controller with the fewest violations, then the most freedom,
/// then the fewest causes. It adds causes while fresh samples show violations, then takes back what
/// it can. docs/control.md has the method.
Refinement synthesize(Context& context, const Problem& problem);

}  // namespace forestl::control

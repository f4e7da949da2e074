#pragma once

#include "runtime/control/problem.hpp"
#include "runtime/control/refinement.hpp"

/// Counterexample-guided search for a shield, in closed loop. The parts are in shield/:
///
///     features, rule       what a cause may say: linear forms of features, and ranges of controls
///     groups, layout       which controls are decided together, and which groups look alike
///     game                 a finite system's safety game, solved, and covered by rules
///     trials, sample       scores on common runs and counterexamples; the states that they visit
///     search               local search, by the moves of moves and grow, and by tune, which is cma
///     repair, polish       tightening against an attack; margins and round numbers
///     attempt              all that, for any noise, then natural noise, then few violations
///     certifier            proofs (proof/) and attacks (attack/) on the very controller
///     outside, model       the same on a fitted model of a simulator
///     templates            mining in place of the search, where the user gives the shapes
///
/// tuning.hpp has the values that steer it all.
namespace forestl::control {

/// A problem with the sample sizes that suit `synthesize`; they are far smaller for an outside
/// simulator, which is far slower.
Problem synthesis_problem(const ir::System& system, ir::NodeId label, ir::SearchSettings search);

/// Looks for a controller that no agent can break, or else has the fewest violations, and then for
/// freedom and few causes. docs/synthesis.md has the method.
Refinement synthesize(Context& context, const Problem& problem);

}  // namespace forestl::control

#pragma once

#include <optional>

#include "compiler/ir/transition.hpp"
#include "runtime/control/verify.hpp"
#include "runtime/simulate/simulate.hpp"

/// Proofs over the real numbers, by Z3. No other header of this folder is for use outside it.
namespace forestl::control::proof {

/// Bounded search for a counterexample, and k-induction for a proof. `loop` has a controller and a
/// label, and is the one that `experiment` runs. `effort` is that of `ProofLimits`.
Verification solve(Context& context, const ir::TransitionSystem& loop,
                   const simulation::Experiment& experiment, double seconds,
                   std::optional<double> effort);

}  // namespace forestl::control::proof

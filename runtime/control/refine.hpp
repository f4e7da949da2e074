#pragma once

#include "runtime/control/problem.hpp"
#include "runtime/control/refinement.hpp"

namespace forestl::control {

/// Algorithm 3: simulates, mines the causes of what went wrong, forbids them too, and repeats until
/// a sample has few enough violations. The first sample is that of `simulate` with the same seed.
Refinement refine(Context& context, const Problem& problem);

}  // namespace forestl::control

#pragma once

#include "runtime/control/synthesis/cubes.hpp"
#include "runtime/control/synthesis/trials.hpp"

namespace forestl::control {

/// One pass that drops, merges, loosens and replaces causes, other than the `fixed` ones. A change
/// stays if the trials find fewer violations, or no more and the controller freer or simpler.
/// `most_freedom` is that of the freest controller on target so far.
CauseList relax(ControllerTrials& trials, const CubeSpace& space, CauseList causes,
                const CauseList& fixed, double most_freedom);

/// The freedom that is left once each cause has been paid for: what ranks equally safe controllers.
double merit(double freedom, std::size_t causes);

}  // namespace forestl::control

#pragma once

#include "runtime/control/shield/attempt.hpp"

namespace forestl::control {

/// An attempt on a system with an outside simulator, whose steps are dear. It fits a model to some
/// real runs, makes a shield for the model, and tries that on the simulator. The runs that break it
/// go into the next model.
CauseList attempt_on_model(Context& context, const Problem& problem, Budget& budget,
                           Certifier& certifier, const Attempt& attempt);

}  // namespace forestl::control

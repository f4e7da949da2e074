#pragma once

#include "runtime/control/attack/target.hpp"

namespace forestl::control {

/// A run that fails as `run` does, but sooner, if dropping or shortening some legs gives one. The
/// explorer's way to a state is long, and most of it does not matter.
Run shorten(Target& target, Run run, Random& random);

}  // namespace forestl::control

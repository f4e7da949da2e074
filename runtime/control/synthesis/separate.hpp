#pragma once

#include "runtime/control/synthesis/cubes.hpp"
#include "runtime/control/synthesis/game.hpp"

namespace forestl::control {

/// Causes that forbid just the losing choices, and read the present step alone. Empty if the
/// space of cubes cannot tell some losing choice from those that are safe.
CauseList separate(Context& context, const CubeSpace& space, const Choices& choices);

}  // namespace forestl::control

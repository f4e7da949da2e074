#pragma once

#include "runtime/control/synthesis/game.hpp"
#include "runtime/control/synthesis/vocabulary.hpp"

namespace forestl::control {

/// Causes that forbid just the losing choices, and read the present step alone. Empty if the
/// vocabulary cannot tell some losing choice from those that are safe.
CauseList separate(Context& context, const Vocabulary& vocabulary, const Choices& choices);

}  // namespace forestl::control

#pragma once

#include "runtime/control/attack/runner.hpp"

namespace forestl::control {

/// A run of `runner` that asks for the start, the noise and the controls of the one trace in
/// `trace`. Under the controller that allowed that trace it takes the same steps, but for rounding.
/// A policy's draws are not in a trace, so it proposes what was chosen where it can.
Run script_of(const Runner& runner, const data::Dataset& trace);

}  // namespace forestl::control

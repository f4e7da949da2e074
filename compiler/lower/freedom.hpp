#pragma once

#include "compiler/ir/controller.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::lower {

/// Follows a recorded trace, and tells how much a controller would allow. Its first record is
/// `state`; its second, `input`, has a Real for each signal that the guards read, controls too.
///
///     void init(state*)
///     void step(state*, const input*)
///     double allowed(const state*, const input*)
///
/// `allowed` takes no step. It gives `ControlChoice::Decision::allowed`, or -1 at a dead end, which
/// a share that has underflowed is not.
Program lower_freedom(const ir::Graph& graph, const ir::Controller& controller);

}  // namespace forestl::lower

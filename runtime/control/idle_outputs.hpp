#pragma once

#include <span>

#include "compiler/ir/system.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"

/// An output that nothing reads cannot change a verdict, but a clock, a long memory or continuous
/// noise in it would keep a loop from being explored. So it is left out, and worked out afterwards.
namespace forestl::control {

/// `system` with just the outputs that `readers` need, and without the noise of the others alone.
ir::System without_idle_outputs(ir::Graph& graph, ir::System system,
                                std::span<const ir::NodeId> readers);

/// Gives a `trace` of such a system the columns of the whole `system`, and of all its noise. Noise
/// that was left out takes one of its possible values.
void restore_idle_outputs(Context& context, const ir::System& system, data::Dataset& trace);

}  // namespace forestl::control

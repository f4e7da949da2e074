#pragma once

#include "compiler/ir/graph.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::lower {

enum class Semantics : std::uint8_t { Verdict, Robustness };

/// A monitor in the step form. Its first record is `state`; its second, `input`, has a Real for
/// each of `ir::signal_names(graph, formula)`.
///
///     void init(state*)
///     bool step(state*, const input*)     // double for robustness
Program lower_monitor(const ir::Graph& graph, ir::NodeId formula, Semantics semantics);

}  // namespace forestl::lower

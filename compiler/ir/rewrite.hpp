#pragma once

#include <optional>
#include <unordered_map>

#include "compiler/ir/graph.hpp"
#include "compiler/ir/signal.hpp"

namespace forestl::ir {

/// Removes constants, double negations, repeated operands and windows of [0,0]. The verdict and
/// the robustness stay the same at every step, the first included.
NodeId simplify(Graph& graph, NodeId formula);

/// Rewrites `cause` to hold `steps` earlier, so that a controller can still act on it.
/// Empty if `cause` reads a sample newer than that: by then it is too late. Empty too if it reads
/// a moving statistic that is newer, whose rounding depends on the step.
std::optional<NodeId> shift(Graph& graph, NodeId cause, std::int64_t steps);

/// Puts `replacements[n]` in the place of each node n that has one.
NodeId substitute(Graph& graph, NodeId root,
                  const std::unordered_map<NodeId, NodeId>& replacements);

/// Shortens the windows that reach past the start of any trace of at most `steps` steps, so that
/// a monitor for such traces needs no more state than they can fill.
NodeId fit_windows(Graph& graph, NodeId root, std::int64_t steps);

/// Gives comparisons between text signals the robustness ±inf. A monitor cannot tell by itself
/// that `mode != delay(mode)` is about text, and would measure the distance between two codes.
NodeId mark_text_comparisons(Graph& graph, NodeId formula, std::span<const Signal> signals);

}  // namespace forestl::ir

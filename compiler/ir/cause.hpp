#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "compiler/ir/graph.hpp"

namespace forestl::ir {

/// The shape of a cause, for every search. With a guard it is the paper's
///
///     historically[1,b] (u == c) and prev (term and term ...)
///
/// or just the guard if there is no term. Without one it is the `and` of the terms. A warning
/// speaks of the choice that is being made, and so has a `lag` of 0:
///
///     historically[0,b-1] (u == c) and term and term ...
struct Clause {
  std::optional<NodeId> guard;
  std::vector<NodeId> terms;
  std::int64_t lag = 1;

  /// `condition` as the cause reads it.
  NodeId lagged(Graph& graph, NodeId condition) const;
  NodeId formula(Graph& graph) const;
  Clause without(std::size_t term) const;
};

std::vector<NodeId> formulas_of(Graph& graph, std::span<const Clause> clauses);

/// The guard for a `choice`, such as `u == c`, that was held for `steps` steps, up to `lag` ago.
NodeId held(Graph& graph, NodeId choice, std::int64_t steps, std::int64_t lag = 1);

/// Undoes `Clause::formula`. A cause that should be `guarded`, but has another shape, is all guard.
/// An `and` that `is_term` stays whole.
Clause take_apart(const Graph& graph, NodeId cause, bool guarded,
                  const std::function<bool(NodeId)>& is_term = {}, std::int64_t lag = 1);

}  // namespace forestl::ir

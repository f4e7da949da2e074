#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/mining/problem.hpp"

namespace forestl::mining::logs {

/// A cause taken apart into the terms that may be dropped or refitted, whichever search found it.
/// It stands for their conjunction, or with a guard for `guard and prev (conjunction)`.
struct Clause {
  std::optional<ir::NodeId> guard;
  std::vector<ir::NodeId> terms;

  ir::NodeId formula(ir::Graph& graph) const;
  Clause without(std::size_t term) const;
};

/// The instance of a template is all guard, as its author fixed its shape and its constants.
Clause take_apart(const Problem& problem, ir::NodeId cause);

/// The `and` of `terms`, or true if there are none.
ir::NodeId all_of(ir::Graph& graph, std::span<const ir::NodeId> terms);

/// Where some clause holds, leaving out number `except`.
data::Truth covered_by(Problem& problem, std::span<const Clause> clauses,
                       std::optional<std::size_t> except = {});

}  // namespace forestl::mining::logs

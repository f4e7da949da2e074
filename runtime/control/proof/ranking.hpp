#pragma once

#include <optional>
#include <span>
#include <vector>

#include "compiler/ir/elimination.hpp"
#include "runtime/control/proof/step.hpp"

namespace forestl::control::proof {

/// Encodes which controls a controller may give. That is exact for small tables. For large ones it
/// also lets in some that the controller would rank lower, so a proof still holds.
class Ranking {
 public:
  /// What a policy wants; empty for a control that it leaves free.
  using Proposal = std::span<const std::optional<Term>>;

  Ranking(const ir::Graph& graph, const ir::TransitionSystem& loop);

  /// Constrains the controls among `samples`. Gives whether they meet a cause, as at a dead end.
  z3::expr constrain(Encoder& encoder, const std::vector<Term>& samples, Proposal proposal) const;

 private:
  class Trials;

  z3::expr has_allowed(Trials& trials) const;
  z3::expr has_allowed_probe(Trials& trials) const;
  z3::expr is_best(Trials& trials, Proposal proposal) const;
  z3::expr is_no_worse(Trials& trials, Proposal proposal,
                       std::span<const std::size_t> changed) const;

  const ir::Controller& controller_;
  std::size_t first_control_;
  ir::Factors factors_;
  std::optional<std::vector<ir::Bucket>> buckets_;  ///< Absent if their tables are too large.
};

}  // namespace forestl::control::proof

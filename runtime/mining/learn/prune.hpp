#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/mining/learn/rule_scorer.hpp"
#include "runtime/mining/problem.hpp"

namespace forestl::mining::learn {

/// How sets of clauses are compared on all steps.
struct Objective {
  const Target& target;
  Measure measure;
  double penalty = 0;  ///< For each term and guard, with its price if it was proposed.
  /// If given, this is what a term with a proposed feature pays, whatever its price.
  std::optional<double> penalty_of_proposed;

  /// The quality of `clauses`, less their penalties.
  double of(Problem& problem, std::span<const ir::Clause> clauses) const;
};

/// Drops terms and whole clauses, the best drop first, while their `objective` does not fall.
void prune(Problem& problem, const Objective& objective, std::vector<ir::Clause>& clauses);

}  // namespace forestl::mining::learn

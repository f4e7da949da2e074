#pragma once

#include <span>
#include <vector>

#include "runtime/mining/problem.hpp"

namespace forestl::mining::learn {

/// The quality of `clauses` on `target`, less `penalty` for each of their terms and guards.
double objective(Problem& problem, const Target& target, double penalty,
                 std::span<const ir::Clause> clauses);

/// Drops terms and whole clauses, the best drop first, while their `objective` does not fall.
void prune(Problem& problem, const Target& target, double penalty,
           std::vector<ir::Clause>& clauses);

}  // namespace forestl::mining::learn

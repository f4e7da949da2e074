#pragma once

#include <span>
#include <vector>

#include "runtime/mining/problem.hpp"

namespace forestl::mining::logs {

/// The merit of `clauses` on `target`, less `price` for each of their terms and guards.
double worth(Problem& problem, const Target& target, double price,
             std::span<const ir::Clause> clauses);

/// Drops terms and whole clauses, the best drop first, while their `worth` does not fall.
void prune(Problem& problem, const Target& target, double price, std::vector<ir::Clause>& clauses);

}  // namespace forestl::mining::logs

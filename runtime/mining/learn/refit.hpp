#pragma once

#include <vector>

#include "runtime/mining/learn/rule_scorer.hpp"
#include "runtime/mining/problem.hpp"

namespace forestl::mining::learn {

/// Fits each threshold anew, on those scored steps that the other terms and clauses leave to
/// it. It tries every value that occurs there, and of the thresholds that do about as well as the
/// best, takes the one with the fewest digits. A signal with a `domain` keeps its constants.
void refit(Problem& problem, Measure measure, std::vector<ir::Clause>& clauses);

/// The same for term `index` of one clause. `others` is where the other clauses hold.
ir::NodeId refitted(Problem& problem, Measure measure, const ir::Clause& clause, std::size_t index,
                    const data::Truth& others);

}  // namespace forestl::mining::learn

#pragma once

#include <vector>

#include "runtime/mining/learn/prune.hpp"

namespace forestl::mining::learn {

/// A local search on all steps, with exact thresholds, for what coarse ones hid from the beam. A
/// term goes, or loses its window, its `abs` or its derived feature, where that costs next to
/// nothing; a moving statistic gets the width that clearly fits best.
void simplify(Problem& problem, const Objective& objective, std::vector<ir::Clause>& clauses);

/// Puts the terms that read one past step under one operator, as in `prev (x > 1 and x < 2)`.
void group_by_step(ir::Graph& graph, ir::Clause& clause);

}  // namespace forestl::mining::learn

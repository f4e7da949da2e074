#pragma once

#include <memory>

#include "runtime/mining/finder.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/watch.hpp"

namespace forestl::mining {

/// Finds the causes that a grid search over the problem's shapes and the whole grammar on its atoms
/// would, for any number of threads and any memory budget.
std::unique_ptr<Finder> make_exact_finder(Problem& problem, Watch& watch);

}  // namespace forestl::mining

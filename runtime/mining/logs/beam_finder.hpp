#pragma once

#include <memory>

#include "runtime/mining/finder.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/watch.hpp"

namespace forestl::mining::logs {

/// Stands in for the exact search in Algorithm 1: it seeks the same best score, with no price on
/// terms, but builds on only `beam` formulas of each size.
std::unique_ptr<Finder> make_beam_finder(Problem& problem, Watch& watch);

}  // namespace forestl::mining::logs

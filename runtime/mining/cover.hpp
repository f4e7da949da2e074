#pragma once

#include "runtime/mining/finder.hpp"
#include "runtime/mining/mine.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/search_control.hpp"

namespace forestl::mining {

/// The loop of Algorithm 1: takes the best next cause while that gains enough, and otherwise allows
/// one more operator. It scores what `finder` offers by itself, apart from the search's kernels.
Causes cover(Problem& problem, Finder& finder, SearchControl& control);

}  // namespace forestl::mining

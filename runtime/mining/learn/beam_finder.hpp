#pragma once

#include <memory>

#include "runtime/mining/finder.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/search_control.hpp"

namespace forestl::mining::learn {

/// Stands in for the exact search in Algorithm 1: it seeks the same best score, with no penalty on
/// terms, but builds on only `beam` formulas of each size.
std::unique_ptr<Finder> make_beam_finder(Problem& problem, SearchControl& control);

}  // namespace forestl::mining::learn

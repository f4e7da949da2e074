#pragma once

#include "runtime/mining/mine.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/watch.hpp"

/// The search for real logs, where the exact one would take too long or learn the noise.
namespace forestl::mining::logs {

/// Whether `settings` have a `beam`, `rates` or `validation`.
bool is_asked_for(const ir::SearchSettings& settings);

/// Throws `Error` if those settings make no sense.
Causes mine(Problem& problem, Watch& watch);

}  // namespace forestl::mining::logs

#pragma once

#include <vector>

#include "runtime/mining/logs/panel.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/watch.hpp"

namespace forestl::mining::logs {

/// The set of conjunctions with the best score on the problem's target, net of the price of their
/// terms. Unlike Algorithm 1 it takes causes back: each is revised in the light of the later ones.
std::vector<ir::Clause> learn(Problem& problem, Watch& watch, Tariff tariff, std::int64_t horizon);

}  // namespace forestl::mining::logs

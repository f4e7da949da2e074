#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "runtime/control/random.hpp"

namespace forestl::control {

using Vectors = std::vector<std::vector<double>>;

/// The evolution strategy CMA-ES (Hansen and Ostermeier, 2001), from 0 with steps of 1. It only
/// ranks the candidates of one generation, so `merits` may be noisy, and have cliffs. Gives the
/// last mean, and then the best few of the last generation.
Vectors evolve(std::size_t dimensions, std::size_t population, std::size_t generations,
               Random& random, const std::function<std::vector<double>(const Vectors&)>& merits);

}  // namespace forestl::control

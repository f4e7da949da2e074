#pragma once

#include <span>

#include "runtime/mining/exact/bit_layout.hpp"
#include "runtime/mining/problem.hpp"

namespace forestl::mining {

/// One vector for each atom, made on all threads, a feature at a time.
Vectors atom_verdicts(Problem& problem, const BitLayout& layout, std::span<const Atom> atoms);

}  // namespace forestl::mining

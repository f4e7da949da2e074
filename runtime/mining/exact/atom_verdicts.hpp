#pragma once

#include <span>

#include "runtime/mining/atoms.hpp"
#include "runtime/mining/exact/frame.hpp"

namespace forestl::mining {

/// One vector for each atom, made on all threads and in one pass over the data.
Vectors atom_verdicts(const Problem& problem, const Frame& frame, std::span<const Atom> atoms);

}  // namespace forestl::mining

#pragma once

#include <memory>
#include <vector>

#include "runtime/mining/atoms.hpp"
#include "runtime/mining/finder.hpp"
#include "runtime/mining/shapes.hpp"
#include "runtime/mining/watch.hpp"

namespace forestl::mining {

/// Finds the causes that a grid search over `shapes` and the whole grammar on `atoms` would, for
/// any number of threads and any memory budget. The first atom is `true`.
std::unique_ptr<Finder> make_exact_finder(Problem& problem, std::vector<Atom> atoms,
                                          std::vector<Shape> shapes, Watch& watch);

}  // namespace forestl::mining

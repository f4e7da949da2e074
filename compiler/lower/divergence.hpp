#pragma once

#include <vector>

#include "compiler/lower/program.hpp"

namespace forestl::lower {

/// For each instruction of a function that runs in lanes, whether the lanes may differ in it: in
/// its result, in what a `Variable` holds, in the side that an `If` takes, or in the turn at which
/// they leave a `Loop`. Lanes differ only through their records and scratch.
std::vector<bool> find_divergence(const Function& function);

}  // namespace forestl::lower

#pragma once

#include "compiler/ir/graph.hpp"

namespace forestl::ir {

/// The value of an arithmetic operator on constants, bit for bit what a monitor would compute.
double calculate(Op op, double left, double right = 0);

/// The verdict of a comparison on constants: false whenever one is NaN.
bool compare(Op op, double left, double right);

}  // namespace forestl::ir

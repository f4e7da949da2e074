#pragma once

#include "compiler/ir/graph.hpp"

namespace forestl::ir {

/// The C library's code for a `Function`, of which the pointer that fits its arity is set.
struct CFunction {
  CFunction(double (*code)(double)) : unary(code) {}
  CFunction(double (*code)(double, double)) : binary(code) {}

  double (*unary)(double) = nullptr;
  double (*binary)(double, double) = nullptr;
};
CFunction c_function(Op op);

/// The value of an arithmetic operator on constants, bit for bit what a monitor would compute.
double calculate(Op op, double left, double right = 0);

/// The verdict of a comparison on constants: false whenever one is NaN.
bool compare(Op op, double left, double right);

}  // namespace forestl::ir

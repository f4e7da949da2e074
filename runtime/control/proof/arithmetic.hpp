#pragma once

#include <span>

#include "compiler/ir/op.hpp"
#include "runtime/control/proof/term.hpp"

namespace forestl::control::proof {

struct Operand {
  Term term;
  /// Numerals, one of which it equals wherever it is known. Empty if there is no such list.
  std::span<const z3::expr> values;
};

/// Whether `op` is piecewise linear, given which of its operands are constants.
bool is_linear(ir::Op op, bool has_constant_left, bool has_constant_right);

/// An arithmetic operator or a function, over the real numbers. One that is not linear is split
/// into a case for each of an operand's `values`. A unary operator takes its operand twice.
Term calculate(Encoding& encoding, ir::Op op, const Operand& left, const Operand& right);

z3::expr compare(ir::Op op, const z3::expr& left, const z3::expr& right);

}  // namespace forestl::control::proof

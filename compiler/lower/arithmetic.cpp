#include "compiler/lower/arithmetic.hpp"

namespace forestl::lower {
namespace {

using ir::Arithmetic;
using ir::Comparison;

Value modulo(Value dividend, Value divisor) {
  const Value rest = dividend % divisor;
  const Value wrong_sign = ((rest < 0) & (divisor > 0)) | ((rest > 0) & (divisor < 0));
  return rest + select(wrong_sign, divisor, 0.0);
}

Value unless_nan(Value left, Value result) {
  return select(apply(Opcode::Equal, left, left), result, left);
}

Value sign(Value value) {
  const Value unless_positive = select(value < 0, -1.0, 0.0);
  return select(value > 0, 1.0, unless_positive);
}

}  // namespace

Value calculate(Builder& code, ir::Op op, Value left, Value right) {
  switch (static_cast<Arithmetic>(op)) {
    case Arithmetic::Negate: return -left;
    case Arithmetic::Abs: return apply(Opcode::Abs, left);
    case Arithmetic::Add: return left + right;
    case Arithmetic::Subtract: return left - right;
    case Arithmetic::Multiply: return left * right;
    case Arithmetic::Divide: return left / right;
    case Arithmetic::Modulo: return modulo(left, right);
    case Arithmetic::Min: return unless_nan(left, min(left, right));
    case Arithmetic::Max: return unless_nan(left, max(left, right));
    case Arithmetic::Sign: return unless_nan(left, sign(left));
    case Arithmetic::IsNan: return select(apply(Opcode::Equal, left, left), 0.0, 1.0);
  }
  return code.call(op, left, right);
}

Value compare(ir::Op op, Value left, Value right) {
  switch (static_cast<Comparison>(op)) {
    case Comparison::Less: return left < right;
    case Comparison::LessEqual: return left <= right;
    case Comparison::Greater: return left > right;
    case Comparison::GreaterEqual: return left >= right;
    case Comparison::Equal: return left == right;
    case Comparison::NotEqual: return left != right;
  }
  FORESTL_UNREACHABLE();
}

}  // namespace forestl::lower

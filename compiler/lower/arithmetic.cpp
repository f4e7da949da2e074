#include "compiler/lower/arithmetic.hpp"

#include <stdexcept>

namespace forestl::lower {
namespace {

using ir::Op;

Value modulo(Value dividend, Value divisor) {
  const Value rest = dividend % divisor;
  const Value wrong_sign = ((rest < 0) & (divisor > 0)) | ((rest > 0) & (divisor < 0));
  return rest + select(wrong_sign, divisor, 0.0);
}

Value unless_nan(Value left, Value result) {
  return select(apply(Opcode::Equal, left, left), result, left);
}

}  // namespace

Value calculate(Op op, Value left, Value right) {
  switch (op) {
    case Op::Negate: return -left;
    case Op::Abs: return apply(Opcode::Abs, left);
    case Op::Floor: return apply(Opcode::Floor, left);
    case Op::Ceil: return apply(Opcode::Ceil, left);
    case Op::Round: return apply(Opcode::Round, left);
    case Op::Sqrt: return apply(Opcode::Sqrt, left);
    case Op::Exp: return apply(Opcode::Exp, left);
    case Op::Log: return apply(Opcode::Log, left);
    case Op::Sin: return apply(Opcode::Sin, left);
    case Op::Cos: return apply(Opcode::Cos, left);
    case Op::Tan: return apply(Opcode::Tan, left);
    case Op::Add: return left + right;
    case Op::Subtract: return left - right;
    case Op::Multiply: return left * right;
    case Op::Divide: return left / right;
    case Op::Modulo: return modulo(left, right);
    case Op::Min: return unless_nan(left, min(left, right));
    case Op::Max: return unless_nan(left, max(left, right));
    case Op::Pow: return apply(Opcode::Pow, left, right);
    case Op::Atan2: return apply(Opcode::Atan2, left, right);
    default: throw std::logic_error("not an arithmetic operator");
  }
}

Value compare(Op op, Value left, Value right) {
  switch (op) {
    case Op::Less: return left < right;
    case Op::LessEqual: return left <= right;
    case Op::Greater: return left > right;
    case Op::GreaterEqual: return left >= right;
    case Op::Equal: return left == right;
    case Op::NotEqual: return left != right;
    default: throw std::logic_error("not a comparison");
  }
}

}  // namespace forestl::lower

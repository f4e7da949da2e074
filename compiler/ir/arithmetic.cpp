#include "compiler/ir/arithmetic.hpp"

#include <cmath>

namespace forestl::ir {
namespace {

double modulo(double dividend, double divisor) {
  const double rest = std::fmod(dividend, divisor);
  const bool wrong_sign = (rest < 0 && divisor > 0) || (rest > 0 && divisor < 0);
  return rest + (wrong_sign ? divisor : 0.0);
}

double sign(double value) {
  if (value == 0) return 0;
  return std::isnan(value) ? value : std::copysign(1.0, value);
}

}  // namespace

CFunction c_function(Op op) {
  switch (static_cast<Function>(op)) {
    case Function::Floor: return ::floor;
    case Function::Ceil: return ::ceil;
    case Function::Round: return ::round;
    case Function::Sqrt: return ::sqrt;
    case Function::Exp: return ::exp;
    case Function::Log: return ::log;
    case Function::Sin: return ::sin;
    case Function::Cos: return ::cos;
    case Function::Tan: return ::tan;
    case Function::Pow: return ::pow;
    case Function::Atan2: return ::atan2;
    case Function::Tanh: return ::tanh;
    case Function::Asin: return ::asin;
    case Function::Acos: return ::acos;
    case Function::Atan: return ::atan;
  }
  FORESTL_UNREACHABLE();
}

double calculate(Op op, double left, double right) {
  switch (static_cast<Arithmetic>(op)) {
    case Arithmetic::Negate: return -left;
    case Arithmetic::Abs: return std::fabs(left);
    case Arithmetic::Add: return left + right;
    case Arithmetic::Subtract: return left - right;
    case Arithmetic::Multiply: return left * right;
    case Arithmetic::Divide: return left / right;
    case Arithmetic::Modulo: return modulo(left, right);
    // NaN passes through, so that clamping cannot hide a broken state.
    case Arithmetic::Min: return left < right || std::isnan(left) ? left : right;
    case Arithmetic::Max: return left > right || std::isnan(left) ? left : right;
    case Arithmetic::Sign: return sign(left);
    case Arithmetic::IsNan: return std::isnan(left) ? 1 : 0;
  }
  const CFunction function = c_function(op);
  return arity(op) == 1 ? function.unary(left) : function.binary(left, right);
}

bool compare(Op op, double left, double right) {
  switch (static_cast<Comparison>(op)) {
    case Comparison::Less: return left < right;
    case Comparison::LessEqual: return left <= right;
    case Comparison::Greater: return left > right;
    case Comparison::GreaterEqual: return left >= right;
    case Comparison::Equal: return left == right;
    case Comparison::NotEqual: return std::islessgreater(left, right);
  }
  FORESTL_UNREACHABLE();
}

}  // namespace forestl::ir

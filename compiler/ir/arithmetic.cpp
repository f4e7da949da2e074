#include "compiler/ir/arithmetic.hpp"

#include <cmath>
#include <stdexcept>

namespace forestl::ir {
namespace {

double modulo(double dividend, double divisor) {
  const double rest = std::fmod(dividend, divisor);
  const bool wrong_sign = (rest < 0 && divisor > 0) || (rest > 0 && divisor < 0);
  return rest + (wrong_sign ? divisor : 0.0);
}

}  // namespace

double calculate(Op op, double left, double right) {
  switch (op) {
    case Op::Negate: return -left;
    case Op::Abs: return std::fabs(left);
    case Op::Floor: return std::floor(left);
    case Op::Ceil: return std::ceil(left);
    case Op::Round: return std::round(left);
    case Op::Sqrt: return std::sqrt(left);
    case Op::Exp: return std::exp(left);
    case Op::Log: return std::log(left);
    case Op::Sin: return std::sin(left);
    case Op::Cos: return std::cos(left);
    case Op::Tan: return std::tan(left);
    case Op::Add: return left + right;
    case Op::Subtract: return left - right;
    case Op::Multiply: return left * right;
    case Op::Divide: return left / right;
    case Op::Modulo: return modulo(left, right);
    // NaN passes through, so that clamping cannot hide a broken state.
    case Op::Min: return left < right || std::isnan(left) ? left : right;
    case Op::Max: return left > right || std::isnan(left) ? left : right;
    case Op::Pow: return std::pow(left, right);
    case Op::Atan2: return std::atan2(left, right);
    default: throw std::logic_error("not an arithmetic operator");
  }
}

bool compare(Op op, double left, double right) {
  switch (op) {
    case Op::Less: return left < right;
    case Op::LessEqual: return left <= right;
    case Op::Greater: return left > right;
    case Op::GreaterEqual: return left >= right;
    case Op::Equal: return left == right;
    case Op::NotEqual: return std::islessgreater(left, right);
    default: throw std::logic_error("not a comparison");
  }
}

}  // namespace forestl::ir

#include "runtime/control/proof/arithmetic.hpp"

#include <algorithm>
#include <optional>

#include "compiler/ir/arithmetic.hpp"

namespace forestl::control::proof {
namespace {

using ir::Arithmetic;
using ir::Op;

/// Past these, a floor is left to integer arithmetic.
constexpr std::size_t kMostFloors = 32;
constexpr std::size_t kMostFloored = 256;

z3::expr round_down(Encoding& encoding, const z3::expr& value) {
  z3::expr whole = z3::to_real(z3::to_expr(encoding.z3, Z3_mk_real2int(encoding.z3, value)));
  encoding.gaps.insert(encoding.gaps.end(), {value - whole, whole + 1 - value});
  return whole;
}

Term function(Encoding& encoding, Op op, const z3::expr& left, const z3::expr& right) {
  if (op == Op::Floor) return Term(round_down(encoding, left));
  if (op == Op::Ceil) return Term(-round_down(encoding, -left));
  if (op != Op::Round) {
    return constant(encoding.z3, ir::calculate(op, to_double(left), to_double(right)));
  }
  // Halves go away from zero.
  const z3::expr size =
      round_down(encoding, z3::ite(left < 0, -left, left) + numeral(encoding.z3, 0.5));
  return Term(z3::ite(left < 0, -size, size));
}

Term linear(Encoding& encoding, Op op, const z3::expr& left, const z3::expr& right) {
  const z3::expr zero = encoding.z3.real_val(0);
  if ((op == Op::Divide || op == Op::Modulo) && z3::eq(right, zero)) {
    return {zero, encoding.z3.bool_val(true)};
  }
  switch (static_cast<Arithmetic>(op)) {
    case Arithmetic::Negate: return Term(-left);
    case Arithmetic::Abs: return Term(z3::ite(left < 0, -left, left));
    case Arithmetic::Add: return Term(left + right);
    case Arithmetic::Subtract: return Term(left - right);
    case Arithmetic::Multiply: return Term(left * right);
    case Arithmetic::Divide: return Term(left / right);
    case Arithmetic::Modulo: return Term(left - right * round_down(encoding, left / right));
    case Arithmetic::Min: return Term(z3::ite(left <= right, left, right));
    case Arithmetic::Max: return Term(z3::ite(left >= right, left, right));
    case Arithmetic::Sign:
      encoding.gaps.push_back(left);
      return Term(z3::ite(left > 0, zero + 1, z3::ite(left < 0, zero - 1, zero)));
    case Arithmetic::IsNan: return Term(zero);
  }
  return function(encoding, op, left, right);
}

/// The floor of `operand / divisor`, by a comparison with each whole number that it may pass. That
/// spares the solver a search over integers, which is slow for a clock such as `(t + 1) % 100`.
std::optional<z3::expr> floor_by_comparisons(Encoding& encoding, const Operand& operand,
                                             const z3::expr& divisor) {
  if (operand.values.size() > kMostFloored) return {};
  std::vector<z3::expr> floors;
  Encoding scratch{encoding.z3};
  for (const z3::expr& value : operand.values) {
    const z3::expr floor = round_down(scratch, value / divisor).simplify();
    if (std::ranges::any_of(floors, [&](const z3::expr& known) { return z3::eq(known, floor); }))
      continue;
    if (floors.size() == kMostFloors) return {};
    floors.push_back(floor);
  }
  if (floors.empty()) return {};
  std::ranges::sort(
      floors, [](const z3::expr& a, const z3::expr& b) { return (a < b).simplify().is_true(); });
  const z3::expr quotient = operand.term.value / divisor;
  z3::expr result = floors.front();
  for (const z3::expr& floor : std::span(floors).subspan(1))
    result = z3::ite(quotient >= floor, floor, result);
  return result;
}

/// It recurses once for each operand at most.
Term by_cases(Encoding& encoding, Op op, const Operand& left, const Operand& right) {
  const bool is_left_constant = left.term.value.is_numeral();
  const bool is_right_constant = right.term.value.is_numeral();
  if (is_linear(op, is_left_constant, is_right_constant)) {
    const Term result = linear(encoding, op, left.term.value, right.term.value);
    if (!is_left_constant || !is_right_constant) return result;
    return {result.value.simplify(), result.is_unknown};
  }
  const bool has_fewer_left =
      right.values.empty() || (!left.values.empty() && left.values.size() < right.values.size());
  const bool splits_left = is_right_constant || (op == Op::Multiply && has_fewer_left);
  const Operand& split = splits_left ? left : right;
  FORESTL_ASSERT(!split.values.empty());
  const auto case_of = [&](const z3::expr& value) {
    const Operand fixed{Term(value)};
    return by_cases(encoding, op, splits_left || ir::arity(op) == 1 ? fixed : left,
                    splits_left ? right : fixed);
  };
  Term result = case_of(split.values.front());
  for (const z3::expr& value : split.values.subspan(1)) {
    result = select(split.term.value == value, case_of(value), result);
  }
  return result;
}

}  // namespace

bool is_linear(Op op, bool has_constant_left, bool has_constant_right) {
  if (op == Op::Multiply) return has_constant_left || has_constant_right;
  if (op == Op::Divide || op == Op::Modulo) return has_constant_right;
  if (ir::family(op) == ir::Family::Arithmetic) return true;
  return op == Op::Floor || op == Op::Ceil || op == Op::Round ||
         (has_constant_left && has_constant_right);
}

Term calculate(Encoding& encoding, Op op, const Operand& left, const Operand& right) {
  const z3::expr one = encoding.z3.real_val(1);
  const z3::expr& divisor = op == Op::Floor ? one : right.term.value;
  if ((op == Op::Floor || op == Op::Modulo) && divisor.is_numeral() && to_double(divisor) > 0) {
    if (const std::optional<z3::expr> floor = floor_by_comparisons(encoding, left, divisor)) {
      return {op == Op::Floor ? *floor : left.term.value - divisor * *floor,
              either(left.term.is_unknown, right.term.is_unknown)};
    }
  }
  const Term result = by_cases(encoding, op, left, right);
  return {result.value,
          either(result.is_unknown, either(left.term.is_unknown, right.term.is_unknown))};
}

z3::expr compare(Op op, const z3::expr& left, const z3::expr& right) {
  switch (static_cast<ir::Comparison>(op)) {
    case ir::Comparison::Less: return left < right;
    case ir::Comparison::LessEqual: return left <= right;
    case ir::Comparison::Greater: return left > right;
    case ir::Comparison::GreaterEqual: return left >= right;
    case ir::Comparison::Equal: return left == right;
    case ir::Comparison::NotEqual: return !(left == right);
  }
  FORESTL_UNREACHABLE();
}

}  // namespace forestl::control::proof

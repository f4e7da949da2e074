#include "runtime/control/proof/term.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <string>

#include "grammar/assert.hpp"

namespace forestl::control::proof {
namespace {

/// Enough for any double without an exponent.
constexpr int kDecimals = 350;

}  // namespace

z3::expr Encoding::fresh(const z3::sort& sort) const {
  return z3::to_expr(z3, Z3_mk_fresh_const(z3, "v", sort));
}

z3::expr numeral(z3::context& z3, double number) {
  FORESTL_ASSERT(std::isfinite(number));
  std::array<char, kDecimals + 2> text{};
  const auto written =
      std::to_chars(text.data(), &text.back(), number + 0.0, std::chars_format::fixed);
  FORESTL_ASSERT(written.ec == std::errc());
  return z3.real_val(text.data());
}

Term constant(z3::context& z3, double number) {
  return std::isfinite(number) ? Term(numeral(z3, number))
                               : Term(z3.real_val(0), z3.bool_val(true));
}

double to_double(const z3::expr& numeral) {
  FORESTL_ASSERT(numeral.is_numeral());
  const std::string text = numeral.get_decimal_string(kDecimals);
  double number = std::nan("");  // It stays so outside the range of doubles.
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

z3::expr negation(const z3::expr& formula) {
  if (formula.is_true() || formula.is_false()) return formula.ctx().bool_val(formula.is_false());
  return !formula;
}

z3::expr both(const z3::expr& left, const z3::expr& right) {
  if (left.is_false() || right.is_true()) return left;
  return right.is_false() || left.is_true() ? right : left && right;
}

z3::expr either(const z3::expr& left, const z3::expr& right) {
  if (left.is_true() || right.is_false()) return left;
  return right.is_true() || left.is_false() ? right : left || right;
}

z3::expr any_of(z3::context& z3, std::span<const z3::expr> formulas) {
  z3::expr_vector open(z3);
  for (const z3::expr& formula : formulas) {
    if (formula.is_true()) return formula;
    if (!formula.is_false()) open.push_back(formula);
  }
  if (open.size() > 1) return z3::mk_or(open);
  return open.empty() ? z3.bool_val(false) : open[0];
}

z3::expr select(const z3::expr& condition, const z3::expr& then, const z3::expr& otherwise) {
  if (condition.is_true() || z3::eq(then, otherwise)) return then;
  return condition.is_false() ? otherwise : z3::ite(condition, then, otherwise);
}

Term select(const z3::expr& condition, const Term& then, const Term& otherwise) {
  return {select(condition, then.value, otherwise.value),
          select(condition, then.is_unknown, otherwise.is_unknown)};
}

}  // namespace forestl::control::proof

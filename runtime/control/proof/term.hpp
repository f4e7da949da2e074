#pragma once

#include <z3++.h>

#include <span>
#include <vector>

namespace forestl::control::proof {

/// A value or a verdict of one step.
struct Term {
  explicit Term(const z3::expr& known) : value(known), is_unknown(known.ctx().bool_val(false)) {}
  Term(z3::expr if_known, z3::expr unknown)
      : value(std::move(if_known)), is_unknown(std::move(unknown)) {}

  z3::expr value;
  /// Where this holds `value` means nothing: the engine may have any double, NaN included, as after
  /// a division by zero. A comparison with it may then go either way. Never so for a verdict.
  z3::expr is_unknown;
};

/// What encoding adds beside the terms themselves.
struct Encoding {
  z3::expr fresh(const z3::sort& sort) const;
  z3::expr fresh_bool() const { return fresh(z3.bool_sort()); }
  z3::expr fresh_real() const { return fresh(z3.real_sort()); }
  /// A Real that takes whole values.
  z3::expr fresh_whole() const { return z3::to_real(fresh(z3.int_sort())); }

  z3::context& z3;
  /// They only tie fresh variables to others, and can always be met, so they exclude no run.
  std::vector<z3::expr> constraints;
  /// Where one of these is near 0, rounding can change what the engine does.
  std::vector<z3::expr> gaps;
};

/// The shortest decimal that reads as `number`, which is what a script wrote. It must be finite.
z3::expr numeral(z3::context& z3, double number);
/// Any double.
Term constant(z3::context& z3, double number);
/// The double nearest to a numeral.
double to_double(const z3::expr& numeral);

// These fold constants, so that a loop with no unknown values pays nothing for them.
z3::expr negation(const z3::expr& formula);
z3::expr both(const z3::expr& left, const z3::expr& right);
z3::expr either(const z3::expr& left, const z3::expr& right);
z3::expr any_of(z3::context& z3, std::span<const z3::expr> formulas);
z3::expr select(const z3::expr& condition, const z3::expr& then, const z3::expr& otherwise);
Term select(const z3::expr& condition, const Term& then, const Term& otherwise);

}  // namespace forestl::control::proof

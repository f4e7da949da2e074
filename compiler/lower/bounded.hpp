#pragma once

#include "compiler/ir/signal.hpp"
#include "compiler/lower/builder.hpp"

namespace forestl::lower {

/// A Real, or a Bool as 0 or 1, with bounds that are known while lowering. An operation whose
/// result the bounds settle makes no code. Arithmetic is for numbers that are finite and not
/// negative.
struct Bounded {
  Bounded(double constant) : value(constant), low(constant), high(constant) {}
  Bounded(bool constant) : value(constant), low(constant ? 1 : 0), high(low) {}
  Bounded(Value code, double least, double most) : value(code), low(least), high(most) {}

  static Bounded truth(Value code) { return {code, 0, 1}; }
  static Bounded amount(Value code) { return {code, 0, ir::kInfinity}; }
  static Bounded any(Value code) { return {code, -ir::kInfinity, ir::kInfinity}; }

  bool is_known() const { return low == high; }
  bool is(double constant) const { return low == constant && high == constant; }

  Value value;  ///< A literal if it is known.
  double low;
  double high;
};

Bounded operator+(const Bounded& a, const Bounded& b);
Bounded operator*(const Bounded& a, const Bounded& b);
Bounded operator/(const Bounded& a, double divisor);
Bounded min(const Bounded& a, const Bounded& b);
Bounded operator<(const Bounded& a, const Bounded& b);
Bounded equals(const Bounded& a, const Bounded& b);
Bounded operator!(const Bounded& a);
Bounded operator&(const Bounded& a, const Bounded& b);
Bounded operator|(const Bounded& a, const Bounded& b);
Bounded select(const Bounded& test, const Bounded& a, const Bounded& b);

}  // namespace forestl::lower

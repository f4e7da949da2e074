#include "compiler/lower/bounded.hpp"

#include <algorithm>

namespace forestl::lower {

// Rounding is monotonic, so the same operation on the bounds gives bounds.

Bounded operator+(const Bounded& a, const Bounded& b) {
  if (a.is(0)) return b;
  if (b.is(0)) return a;
  const double low = a.low + b.low;
  const double high = a.high + b.high;
  return low == high ? Bounded(low) : Bounded(a.value + b.value, low, high);
}

Bounded operator*(const Bounded& a, const Bounded& b) {
  if (a.is(0) || b.is(1)) return a;
  if (b.is(0) || a.is(1)) return b;
  const double low = a.low * b.low;
  const double high = a.high * b.high;
  return low == high ? Bounded(low) : Bounded(a.value * b.value, low, high);
}

Bounded operator/(const Bounded& a, double divisor) {
  if (divisor == 1) return a;
  const double low = a.low / divisor;
  const double high = a.high / divisor;
  return low == high ? Bounded(low) : Bounded(a.value / divisor, low, high);
}

Bounded min(const Bounded& a, const Bounded& b) {
  if (a.high <= b.low) return a;
  if (b.high <= a.low) return b;
  return {min(a.value, b.value), std::min(a.low, b.low), std::min(a.high, b.high)};
}

Bounded operator<(const Bounded& a, const Bounded& b) {
  if (a.high < b.low) return true;
  if (b.high <= a.low) return false;
  return Bounded::truth(a.value < b.value);
}

Bounded equals(const Bounded& a, const Bounded& b) {
  if (a.high < b.low || b.high < a.low) return false;
  if (a.is_known() && b.is_known()) return true;
  return Bounded::truth(a.value == b.value);
}

Bounded operator!(const Bounded& a) {
  return a.is_known() ? Bounded(a.is(0)) : Bounded::truth(!a.value);
}

Bounded operator&(const Bounded& a, const Bounded& b) {
  if (a.is(0) || b.is(1)) return a;
  if (b.is(0) || a.is(1)) return b;
  return Bounded::truth(a.value & b.value);
}

Bounded operator|(const Bounded& a, const Bounded& b) {
  if (a.is(1) || b.is(0)) return a;
  if (b.is(1) || a.is(0)) return b;
  return Bounded::truth(a.value | b.value);
}

Bounded select(const Bounded& test, const Bounded& a, const Bounded& b) {
  if (test.is_known()) return test.is(1) ? a : b;
  if (a.is_known() && b.is(a.low)) return a;
  // Operators on Bools are never made into branches, as a select may be.
  if (a.value.type() == Type::Bool) {
    const Bounded first = test & a;
    return first | ((!test) & b);
  }
  return {select(test.value, a.value, b.value), std::min(a.low, b.low), std::max(a.high, b.high)};
}

}  // namespace forestl::lower

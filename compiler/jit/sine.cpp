#include "compiler/jit/sine.hpp"

#include <cmath>
#include <numbers>

namespace forestl::jit {
namespace {

using Value = llvm::Value*;

// Bounds on errors before the last rounding, for an angle x that is reduced to [-pi/4, pi/4].
// glibc adds a correction below 2^-8 to a table's entry, with three roundings of at most 2^-62
// each; below 1/8 it takes a series, whose error shrinks faster than x^2. The largest errors in
// samples are 0.73 of its bounds, and 0.48 of ours.
constexpr double kLibraryError = 0x1p-60;
constexpr double kLibraryErrorPerSquare = 0x1p-54;
constexpr double kSineErrorPerX = 0x1p-60;
constexpr double kCosineError = 0x1p-62;

/// The reduction errs by less than 2^-105 a quadrant, which matters near a multiple of pi / 2.
constexpr double kErrorPerSquaredQuadrant = 0x1p-102;
/// Leaves the sign of a zero to the library.
constexpr double kLeastError = 0x1p-1000;

constexpr double kHalfPi = std::numbers::pi / 2;
constexpr double kRestOfHalfPi = 6.123233995736766e-17;
constexpr double kMostQuadrants = 0x1p20;
constexpr int kLastPower = 19;

/// The size of the Taylor coefficient of `power` is 1 over this, and so is its sign.
double divisor(int power) {
  double factorial = 1;
  for (int i = 2; i <= power; ++i) factorial *= i;
  return power / 2 % 2 == 0 ? factorial : -factorial;
}

/// Taylor's series around the nearest multiple of pi / 2, with the leading terms in double-double
/// arithmetic, and then Ziv's rounding test.
class SineAndCosine {
 public:
  SineAndCosine(llvm::IRBuilder<>& ir, Value angle) : ir_(ir), angle_(angle) {}

  Value build() {
    // Adding this leaves a whole number, with the quadrant in the last bits of its significand.
    Value shifter = constant(0x1.8p52);
    Value shifted = fma(angle_, constant(1 / kHalfPi), shifter);
    Value quadrants = ir_.CreateFSub(shifted, shifter);
    const Pair reduced = multiply_add({quadrants}, {constant(-kRestOfHalfPi)},
                                      {fma(quadrants, constant(-kHalfPi), angle_)});
    const Pair x{reduced.high};
    const Pair square = multiply(x, x);
    Pair near_sine = multiply_add(multiply(x, square), series(square, 3), x);
    Pair near_cosine = multiply_add(
        square, multiply_add(square, series(square, 4), {constant(-0.5)}), {constant(1)});
    // The rest of the angle is so small that the first derivatives do.
    near_sine.low = fma(reduced.low, near_cosine.high, near_sine.low);
    near_cosine.low = fma(ir_.CreateFNeg(reduced.low), near_sine.high, near_cosine.low);

    Value far = ir_.CreateFMul(quadrants, quadrants);
    far = nan_unless(ir_.CreateFCmpOLT(far, constant(kMostQuadrants * kMostQuadrants)), far);
    Value reduction_error = fma(far, constant(kErrorPerSquaredQuadrant), constant(kLeastError));
    Value near_zero = ir_.CreateFMul(square.high, constant(kLibraryErrorPerSquare));
    Value library_error = ir_.CreateSelect(ir_.CreateFCmpOLT(near_zero, constant(kLibraryError)),
                                           near_zero, constant(kLibraryError));
    Value sine = if_certain(near_sine, fma(abs(x.high), constant(kSineErrorPerX),
                                           ir_.CreateFAdd(reduction_error, library_error)));
    Value cosine = if_certain(
        near_cosine, ir_.CreateFAdd(reduction_error, constant(kCosineError + kLibraryError)));

    llvm::Type* reals = angle_->getType();
    Value bits = ir_.CreateBitCast(shifted, reals->getWithNewType(ir_.getInt64Ty()));
    Value is_odd = ir_.CreateIsNeg(ir_.CreateShl(bits, 63));
    Value sign = ir_.CreateShl(ir_.CreateLShr(bits, 1), 63);
    const auto with_sign = [&](Value value) {
      return ir_.CreateBitCast(ir_.CreateXor(ir_.CreateBitCast(value, bits->getType()), sign),
                               reals);
    };
    Value both = llvm::PoisonValue::get(llvm::ArrayType::get(reals, 2));
    both = ir_.CreateInsertValue(both, with_sign(ir_.CreateSelect(is_odd, cosine, sine)), 0);
    Value turned = ir_.CreateSelect(is_odd, ir_.CreateFNeg(sine), cosine);
    return ir_.CreateInsertValue(both, with_sign(turned), 1);
  }

 private:
  /// The number `high + low`; a null `low` is 0.
  struct Pair {
    Value high;
    Value low = nullptr;
  };

  Value constant(double number) const { return llvm::ConstantFP::get(angle_->getType(), number); }
  Value abs(Value a) { return ir_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, a); }
  Value fma(Value a, Value b, Value c) {
    return ir_.CreateIntrinsic(llvm::Intrinsic::fma, a->getType(), {a, b, c});
  }

  /// Adds to `low` what the lows of `a` and `b` add to their product.
  Value with_cross_terms(Pair a, Pair b, Value low) {
    if (a.low != nullptr) low = fma(a.low, b.high, low);
    return b.low != nullptr ? fma(a.high, b.low, low) : low;
  }

  Pair multiply(Pair a, Pair b) {
    Value high = ir_.CreateFMul(a.high, b.high);
    return {high, with_cross_terms(a, b, fma(a.high, b.high, ir_.CreateFNeg(high)))};
  }

  /// `a * b + c`, which must be within a factor of two of `c` for the subtraction to be exact.
  Pair multiply_add(Pair a, Pair b, Pair c) {
    Value high = fma(a.high, b.high, c.high);
    Value low = fma(a.high, b.high, ir_.CreateFSub(c.high, high));
    if (c.low != nullptr) low = ir_.CreateFAdd(low, c.low);
    return {high, with_cross_terms(a, b, low)};
  }

  /// Every other term from that of `power` on, over x to that power.
  Pair series(Pair square, int power) {
    int term = kLastPower - (kLastPower - power) % 2;
    Value tail = constant(1 / divisor(term));
    while ((term -= 2) > power) tail = fma(tail, square.high, constant(1 / divisor(term)));
    const double first = 1 / divisor(power);
    const double rest = std::fma(-first, divisor(power), 1) / divisor(power);
    return multiply_add(square, {tail}, {constant(first), constant(rest)});
  }

  Value nan_unless(Value condition, Value value) {
    return ir_.CreateSelect(condition, value, llvm::ConstantFP::getNaN(value->getType()));
  }

  /// The double that every number within `error` of `near` rounds to.
  Value if_certain(Pair near, Value error) {
    Value above = ir_.CreateFAdd(near.high, ir_.CreateFAdd(near.low, error));
    Value below = ir_.CreateFAdd(near.high, ir_.CreateFSub(near.low, error));
    return nan_unless(ir_.CreateFCmpOEQ(above, below), above);
  }

  llvm::IRBuilder<>& ir_;
  Value angle_;
};

}  // namespace

Value certain_sine_and_cosine(llvm::IRBuilder<>& ir, Value angle) {
  return SineAndCosine(ir, angle).build();
}

}  // namespace forestl::jit

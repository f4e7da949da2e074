#include "compiler/jit/sine.hpp"

#include <cmath>
#include <numbers>

namespace forestl::jit {
namespace {

using Value = llvm::Value*;

// Bounds on errors before the last rounding, for an angle x that is reduced to [-pi/4, pi/4].
// glibc adds a correction below 2^-8 to a table's entry, with three roundings of at most 2^-62
// each; below 1/8 it takes a series, whose error shrinks faster than x^2. The largest errors in
// samples are 0.73 of its bounds, and 0.52 of ours.
constexpr double kLibraryError = 0x1p-60;
constexpr double kLibraryErrorPerSquare = 0x1p-54;
constexpr double kSineErrorPerX = 0x1.8p-60;
constexpr double kCosineError = 0x1p-62;

constexpr double kHalfPi = std::numbers::pi / 2;
constexpr double kRestOfHalfPi = 6.123233995736766e-17;
/// Past these, two doubles hold too little of pi: for a large angle, or near a multiple of pi / 2.
constexpr double kLargestAngle = 0x1p20;
constexpr double kLeastRestPerQuadrant = 0x1p-40;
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
    Pair x = sum({fma(quadrants, constant(-kHalfPi), angle_)},
                 {ir_.CreateFMul(quadrants, constant(-kRestOfHalfPi))});
    Value is_reduced = ir_.CreateAnd(
        ir_.CreateFCmpOLT(abs(angle_), constant(kLargestAngle)),
        ir_.CreateFCmpOGT(abs(x.high),
                          ir_.CreateFMul(abs(quadrants), constant(kLeastRestPerQuadrant))));
    x.low = nan_unless(is_reduced, x.low);
    const Pair square = product(x, x);

    Value near_zero = ir_.CreateFMul(square.high, constant(kLibraryErrorPerSquare));
    Value library_error = ir_.CreateSelect(ir_.CreateFCmpOLT(near_zero, constant(kLibraryError)),
                                           near_zero, constant(kLibraryError));
    const Pair cubic = product(product(x, square), series(square, 3));
    Value sine =
        if_certain(sum(x, cubic), fma(abs(x.high), constant(kSineErrorPerX), library_error));
    const Pair quadratic = sum({constant(-0.5)}, product(square, series(square, 4)));
    Value cosine = if_certain(sum({constant(1)}, product(square, quadratic)),
                              constant(kCosineError + kLibraryError));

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

  /// `a` must be the larger.
  Pair sum(Pair a, Pair b) {
    Value high = ir_.CreateFAdd(a.high, b.high);
    Value low = ir_.CreateFAdd(ir_.CreateFSub(a.high, high), b.high);
    if (a.low != nullptr) low = ir_.CreateFAdd(low, a.low);
    return {high, b.low != nullptr ? ir_.CreateFAdd(low, b.low) : low};
  }

  Pair product(Pair a, Pair b) {
    Value high = ir_.CreateFMul(a.high, b.high);
    return {high,
            fma(a.high, b.low, fma(a.low, b.high, fma(a.high, b.high, ir_.CreateFNeg(high))))};
  }

  /// Every other term from that of `power` on, over x to that power.
  Pair series(Pair square, int power) {
    int term = kLastPower - (kLastPower - power) % 2;
    Value tail = constant(1 / divisor(term));
    while ((term -= 2) > power) tail = fma(tail, square.high, constant(1 / divisor(term)));
    const double first = 1 / divisor(power);
    const double rest = std::fma(-first, divisor(power), 1) / divisor(power);
    return sum({constant(first), fma(square.low, tail, constant(rest))},
               {ir_.CreateFMul(square.high, tail)});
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

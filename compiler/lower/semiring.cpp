#include "compiler/lower/semiring.hpp"

#include <cmath>
#include <limits>

namespace forestl::lower {
namespace {

constexpr int kScaleBits = 256;
constexpr double kScaleStep = 0x1p-256;
/// The scale of an amount of 0.
constexpr double kBeyondAll = 0x1p30;

/// Brings an amount of at least the square of `kScaleStep` back to at least `kScaleStep`.
Count rescaled(const Count& count) {
  if (count.amount.is(0)) return {0.0};
  const Bounded is_small = count.amount < kScaleStep;
  if (is_small.is(0)) return count;
  const Bounded amount = count.amount * select(is_small, 1 / kScaleStep, 1.0);
  return {amount.is_known() ? amount : Bounded(amount.value, 0, 1),
          count.scale + select(is_small, 1.0, 0.0)};
}

/// The amount of `count` at a `scale` that is not above its own. Two steps down it is negligible.
Bounded amount_at(const Count& count, const Bounded& scale) {
  const Bounded is_level = equals(count.scale, scale);
  if (is_level.is(1) || count.amount.is(0)) return count.amount;
  const Bounded is_next = equals(count.scale, scale + 1.0);
  return count.amount * select(is_level, 1.0, select(is_next, kScaleStep, 0.0));
}

Count total(std::span<const Count> counts, bool is_scaled, std::vector<Bounded>* so_far) {
  Count sum{0.0, is_scaled ? kBeyondAll : 0.0};
  for (const Count& count : is_scaled ? counts : counts.first(0)) {
    sum.scale = min(sum.scale, select(Bounded(0.0) < count.amount, count.scale, kBeyondAll));
  }
  for (const Count& count : counts) {
    sum.amount = sum.amount + amount_at(count, sum.scale);
    if (so_far != nullptr) so_far->push_back(sum.amount);
  }
  return sum;
}

Count ties_at(const Best& part, const Bounded& cost) {
  return {select(equals(part.cost, cost), part.ties.amount, 0.0), part.ties.scale};
}

}  // namespace

Best Semiring::none() const {
  return {keeps_cost ? std::numeric_limits<double>::max() : 0.0, {0.0}, {0.0}};
}

Best Semiring::product(const Best& a, const Best& b) const {
  const auto times = [&](const Count& x, const Count& y) {
    if (x.amount.is(1) && x.scale.is(0)) return y;
    const Bounded amount = x.amount * y.amount;
    const Count result{amount, x.scale + y.scale};
    return is_scaled ? rescaled(result) : result;
  };
  const Bounded cost = a.cost + b.cost;
  const Count ties = times(a.ties, b.ties);
  return {cost, ties, times(a.allowed, b.allowed)};
}

Best Semiring::sum(std::span<const Best> parts, std::vector<Bounded>* ties_so_far) const {
  Bounded least = ir::kInfinity;
  for (const Best& part : parts) least = min(least, part.cost);
  std::vector<Count> ties;
  std::vector<Count> allowed;
  for (const Best& part : parts) {
    ties.push_back(ties_at(part, least));
    allowed.push_back(part.allowed);
  }
  return {least, total(ties, is_scaled, ties_so_far), total(allowed, is_scaled, nullptr)};
}

Best Semiring::message(const Best& sum, std::size_t values) const {
  if (!is_scaled) return sum;
  const auto mean = [&](const Count& count) {
    return rescaled({count.amount / static_cast<double>(values), count.scale});
  };
  return {sum.cost, mean(sum.ties), mean(sum.allowed)};
}

Bounded Semiring::ties_in(const Best& part, const Best& whole) {
  return amount_at(ties_at(part, whole.cost), whole.ties.scale);
}

Bounded Semiring::share(const Count& count, double combinations) const {
  if (!is_scaled) return count.amount / combinations;
  constexpr int kLastAboveZero = 4;
  Bounded unit = 0.0;
  for (int scale = 0; scale <= kLastAboveZero; ++scale) {
    unit = select(equals(count.scale, static_cast<double>(scale)),
                  std::ldexp(1.0, -kScaleBits * scale), unit);
  }
  return count.amount * unit;
}

std::vector<Bounded*> Semiring::kept(Best& best) const {
  std::vector<Bounded*> numbers{&best.ties.amount};
  if (keeps_cost) numbers.push_back(&best.cost);
  if (is_scaled) numbers.push_back(&best.ties.scale);
  if (keeps_allowed) numbers.push_back(&best.allowed.amount);
  if (keeps_allowed && is_scaled) numbers.push_back(&best.allowed.scale);
  return numbers;
}

}  // namespace forestl::lower

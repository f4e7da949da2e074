#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <numbers>

namespace forestl::control {

/// Random numbers for a search, from SplitMix64. The standard's distributions may differ between
/// libraries, and its good engines take as long as a step of a plant.
class Random {
 public:
  explicit Random(std::uint64_t seed) : state_(seed) {}

  std::uint64_t bits() {
    std::uint64_t mixed = state_ += 0x9E3779B97F4A7C15U;
    mixed = (mixed ^ (mixed >> 30U)) * 0xBF58476D1CE4E5B9U;
    mixed = (mixed ^ (mixed >> 27U)) * 0x94D049BB133111EBU;
    return mixed ^ (mixed >> 31U);
  }
  double uniform(double low = 0, double high = 1) {
    return low + (high - low) * static_cast<double>(bits() >> 11U) * 0x1p-53;
  }
  double log_uniform(double low, double high) {
    return low * std::exp(std::log(high / low) * uniform());
  }
  double normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
  }
  bool chance(double share) { return uniform() < share; }
  std::size_t below(std::size_t count) { return bits() % count; }
  /// From 1 to `most`, and as often below 10 as from 10 to 100.
  std::int64_t length(std::int64_t most) {
    const double length = log_uniform(1, static_cast<double>(most) + 1);
    return std::min(static_cast<std::int64_t>(length), most);
  }

  template <class Range>
  auto& among(Range& range) {
    return range[below(range.size())];
  }

 private:
  std::uint64_t state_;
};

}  // namespace forestl::control

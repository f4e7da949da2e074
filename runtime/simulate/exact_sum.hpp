#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "grammar/assert.hpp"

namespace forestl::simulation {

/// Adds up to 2^40 finite numbers that are not negative, without rounding until the end. So the
/// sum does not depend on their order, nor on how threads and lanes shared them.
class ExactSum {
 public:
  void add(double term) {
    FORESTL_ASSERT(std::isfinite(term) && term >= 0);
    const auto bits = std::bit_cast<std::uint64_t>(std::fabs(term));
    const std::uint64_t exponent = std::max<std::uint64_t>(bits >> 52U, 1);
    const std::uint64_t significand = bits - ((exponent - 1) << 52U);
    buckets_[exponent / kExponentsInBucket] += Wide{significand} << (exponent % kExponentsInBucket);
  }

  void add(const ExactSum& other) {
    for (std::size_t i = 0; i < buckets_.size(); ++i) buckets_[i] += other.buckets_[i];
  }

  double value() const {
    double sum = 0;
    for (int exponent = -1075; const Wide bucket : buckets_) {
      sum += std::ldexp(static_cast<double>(bucket), exponent);
      exponent += kExponentsInBucket;
    }
    return sum;
  }

 private:
  __extension__ using Wide = unsigned __int128;
  static constexpr int kExponentsInBucket = 32;

  std::array<Wide, 2048 / kExponentsInBucket> buckets_{};
};

}  // namespace forestl::simulation

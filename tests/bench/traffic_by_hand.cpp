#include "tests/bench/traffic_by_hand.hpp"

#include <string_view>

#include "compiler/ir/signal.hpp"
#include "grammar/assert.hpp"

namespace forestl::bench {
namespace {

constexpr std::uint64_t kGamma = 0x9E3779B97F4A7C15U;

template <class Bits>
Bits scramble(Bits bits) {
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31U);
}

std::uint64_t salt(std::string_view purpose) {
  return static_cast<std::uint64_t>(ir::text_code(purpose)) * kGamma;
}

template <class Reals, class Words>
Reals uniform(Words key, double low, double high) {
  const Words bits = scramble(key) >> 11U;
#ifdef __AVX512DQ__
  const Reals whole = __builtin_convertvector(bits, Reals);
#else
  const Reals whole =
      (reinterpret_cast<Reals>(bits >> 32U | 0x4530000000000000U) - 0x1.00000001p84) +
      reinterpret_cast<Reals>((bits & 0xFFFFFFFFU) | 0x4330000000000000U);
#endif
  return low + (high - low) * (whole * 0x1p-53);
}

template <class Reals>
Reals least(Reals a, Reals b) {
  return a < b ? a : b;
}

template <class Reals, class Words>
TrafficCounts run(std::uint64_t seed, std::int64_t traces, std::int64_t steps) {
  constexpr int kLanes = sizeof(Reals) / sizeof(double);
  FORESTL_ASSERT(traces % kLanes == 0);
  using Mask = decltype(Reals{} < Reals{});
  const Reals zero{};
  const std::uint64_t run_key = scramble(seed + salt("traces"));
  const std::uint64_t of_d0 = salt("d0");
  const std::uint64_t of_d3 = salt("d3");
  const std::uint64_t of_d4 = salt("d4");
  Mask violations{};
  Reals allowed{};
  for (std::int64_t first = 0; first < traces; first += kLanes) {
    Words key{};
    for (int lane = 0; lane < kLanes; ++lane) key[lane] = run_key + (first + lane + 1) * kGamma;
    key = scramble(key);
    auto x0 = uniform<Reals>(key + salt("initial x0"), 0, 10);
    auto x1 = uniform<Reals>(key + salt("initial x1"), 0, 10);
    auto x2 = uniform<Reals>(key + salt("initial x2"), 0, 10);
    auto x3 = uniform<Reals>(key + salt("initial x3"), 0, 5);
    auto x4 = uniform<Reals>(key + salt("initial x4"), 0, 5);
    for (std::int64_t k = 0; k < steps; ++k) {
      const Words bits = scramble(key += kGamma);
      const Mask forced0 = x3 > 10;
      const Mask forced1 = x4 > 10;
      const Mask top = reinterpret_cast<Mask>(bits) < 0;
      const Mask u0 = forced0 | top;
      const Mask u1 = forced1 | (forced0 ? top : reinterpret_cast<Mask>(bits << 1U) < 0);
      allowed += (forced0 ? zero + 1 : zero + 2) * (forced1 ? zero + 1 : zero + 2);
      violations -= (x0 >= 30) | (x1 >= 30) | (x2 >= 30) | (x3 >= 15) | (x4 >= 15);

      const Reals f0 = u0 ? zero : least(least(x0, zero + 20), (40 - x1) / 0.75);
      const Reals f3 = u0 ? least(least(x3, zero + 10), (40 - x1) / 0.3) : zero;
      const Reals f1 = u1 ? zero : least(least(x1, zero + 20), (40 - x2) / 0.75);
      const Reals f4 = u1 ? least(least(x4, zero + 10), (40 - x2) / 0.3) : zero;
      const Reals f2 = least(x2, zero + 20);
      x0 = least(zero + 40, x0 - f0 + uniform<Reals>(bits + of_d0, 4.5, 5));
      x1 = least(zero + 40, x1 - f1 + 0.75 * f0 + 0.3 * f3);
      x2 = least(zero + 40, x2 - f2 + 0.75 * f1 + 0.3 * f4);
      x3 = least(zero + 20, x3 - f3 + uniform<Reals>(bits + of_d3, 4.5, 5));
      x4 = least(zero + 20, x4 - f4 + uniform<Reals>(bits + of_d4, 4.5, 5));
    }
  }
  TrafficCounts counts;
  for (int lane = 0; lane < kLanes; ++lane) {
    counts.violations += violations[lane];
    counts.allowed += allowed[lane];
  }
  return counts;
}

using Reals4 = double __attribute__((vector_size(32)));
using Words4 = std::uint64_t __attribute__((vector_size(32)));
using Reals8 = double __attribute__((vector_size(64)));
using Words8 = std::uint64_t __attribute__((vector_size(64)));

}  // namespace

TrafficCounts traffic_by_hand(int lanes, std::uint64_t seed, std::int64_t traces,
                              std::int64_t steps) {
  FORESTL_ASSERT(lanes == 4 || lanes == 8);
  return lanes == 4 ? run<Reals4, Words4>(seed, traces, steps)
                    : run<Reals8, Words8>(seed, traces, steps);
}

}  // namespace forestl::bench

#pragma once

#include <cstdint>

namespace forestl::bench {

struct TrafficCounts {
  std::int64_t violations = 0;
  double allowed = 0;
};

/// What `simulation::observe` counts for `Traffic` and `congested` under the causes
/// `prev (u0 == 0 and x3 > 10)` and `prev (u1 == 0 and x4 > 10)`, on the same random numbers. It is
/// written for that one loop, with vector types of 4 or 8 `lanes`, and checks no range.
TrafficCounts traffic_by_hand(int lanes, std::uint64_t seed, std::int64_t traces,
                              std::int64_t steps);

}  // namespace forestl::bench

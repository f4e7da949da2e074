#include "runtime/control/assess.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using control::upper_confidence_bound;

FORESTL_ON_BOTH_ENGINES(Assess);

TEST(ConfidenceBound, SolvesTheBinomialTail) {
  EXPECT_NEAR(upper_confidence_bound(0, 10'000), 1 - std::pow(0.05, 1e-4), 1e-12);
  EXPECT_NEAR(upper_confidence_bound(9, 10), std::pow(0.95, 0.1), 1e-12);
  EXPECT_EQ(upper_confidence_bound(10, 10), 1);
  const double p = upper_confidence_bound(1, 20);
  EXPECT_NEAR(std::pow(1 - p, 20) + 20 * p * std::pow(1 - p, 19), 0.05, 1e-12);
  // So many trials are as good as normal.
  EXPECT_NEAR(upper_confidence_bound(500'000, 1'000'000), 0.5 + 1.645 * 0.0005, 2e-6);
}

TEST_P(Assess, CountsFreedomDeadEndsAndOverridesExactly) {
  EXPECT_EQ(run_faults(context, R"(
system Clock {
  state x: int = 0
  control u: {0, 1}
  next x = (x + 1) % 4
}
policy on { u = 1 }
let guard = controller(Clock, prev (u == 1 and x == 0))
let a = assess(Clock, x == 0 and u == 1, guard, traces = 10, policy = on)
assert(a.violations == 0 and a.freedom == 0.875 and a.overrides == 0.25 and a.dead_ends == 0)

let stuck = controller(Clock, prev (u == 1 and x == 0) or prev (u == 0 and x == 0))
let b = assess(Clock, x == 3, stuck, traces = 10)
assert(b.violations == 250 and b.rate == 0.25 and b.upper_bound == 1)
assert(b.freedom == 0.75 and b.dead_ends == 250)
assert(assess(Clock, x == 3, traces = 10).freedom == 1)
)"),
            "");
}

TEST_P(Assess, DrawsOtherTracesThanSimulate) {
  EXPECT_EQ(run_faults(context, R"(
import traffic
assert(assess(Traffic, congested, traces = 20, seed = 1).violations !=
       count(simulate(Traffic, seed = 1), congested))
)"),
            "");
}

}  // namespace
}  // namespace forestl::testing

#include <gmock/gmock.h>

#include <random>

#include "tests/runtime/control/largest_safe.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

FORESTL_ON_BOTH_ENGINES(Synthesize);

/// Runs at the default sizes are for the compiled engine; one test shows that the engines agree.
void expect_sound(const std::string& script) {
  Context context;
  EXPECT_EQ(run_faults(context, script), "");
}

TEST(SynthesizeTargets, Traffic) {
  expect_sound(R"(
import traffic
let r = synthesize(Traffic, congested, traffic_search)
assert(r.verdict == "safe" and r.assessment.violations == 0 and len(r.causes) <= 6 and r.assessment.freedom >= 0.70)
let s = synthesize(Traffic(inflow = 10), congested, traffic_search)
assert(s.verdict == "safe" and s.assessment.violations == 0 and len(s.causes) <= 6 and s.assessment.freedom >= 0.44)
)");
}

TEST(SynthesizeTargets, TheRobotGetsTheLargestSafeController) {
  GridWorld arena{8, 7, 0, {4, 2}, {}};
  for (int row = 0; row < arena.rows; ++row) {
    for (int column = 0; column < arena.columns; ++column) {
      if ((row <= 1 && column <= 3) || (row >= 4 && column >= 4)) arena.holes.emplace(row, column);
    }
  }
  const double largest = arena.freedom(arena.largest_safe_controller());
  for (const char* seed : {"1", "2", "3"}) {
    expect_sound(
        std::string("import robot\nlet r = synthesize(Robot, in_danger, robot_search, seed = ") +
        seed + ")\nassert(len(r.causes) == 4 and verify(Robot, in_danger, r.controller).safe)\n" +
        "assert(abs(r.assessment.freedom - " + std::to_string(largest) + ") < 0.001)");
  }
}

TEST(SynthesizeTargets, RandomSlipperyGrids) {
  std::mt19937 random(1);
  for (int maps = 0; maps < 2;) {
    GridWorld lake{6, 6, 0.2, {0, 0}, {}};
    while (lake.holes.size() < 3) {
      const auto cell = static_cast<int>(random() % 36);
      lake.holes.emplace(cell / 6, cell % 6);
    }
    const GridWorld::Moves largest = lake.largest_safe_controller();
    if (!largest.contains(lake.start)) continue;
    ++maps;
    expect_sound("import ice\nlabel sunk = " + lake.label() +
                 "\nlet r = synthesize(Ice(6, 6), sunk)\n"
                 "assert(verify(Ice(6, 6), sunk, r.controller).safe)\n"
                 "assert(r.assessment.freedom >= " +
                 std::to_string(0.95 * lake.freedom(largest)) + ")");
  }
}

TEST_P(Synthesize, FindsTheLargestSafeControllerWhereDoomSpreadsFar) {
  const GridWorld lake{8, 8, 0.2, {0, 0}, {{3, 6}, {5, 0}, {3, 0}, {2, 2}, {1, 1}}};
  const double largest = lake.freedom(lake.largest_safe_controller());
  EXPECT_EQ(
      run_faults(context, "import ice\nlabel sunk = " + lake.label() +
                              "\nlet r = synthesize(Ice, sunk, max_rounds = 1, max_traces = 400)\n"
                              "assert(verify(Ice, sunk, r.controller).safe)\n"
                              "assert(abs(r.assessment.freedom - " +
                              std::to_string(largest) + ") < 0.02)"),
      "");
}

TEST_P(Synthesize, FindsExactThresholdsOnAWideIntegerState) {
  EXPECT_EQ(run_faults(context, R"(
system Ring {
  state x: int in 0..120 = choice(0..117)
  control u: {0, 1}
  next x = if (u == 1) != (x == 31) then 120 else (x + 1) % 118
}
let ring = synthesize(Ring, x == 120, traces = 20, max_traces = 100)
assert(verify(Ring, x == 120, ring.controller).safe and len(ring.causes) == 3)

system Ramp {
  state x: int in 0..300 = 0
  control u: {0, 1}
  next x = min(x + u, 300)
}
let ramp = synthesize(Ramp, x >= 250, traces = 20, max_traces = 100)
assert(verify(Ramp, x >= 250, ramp.controller).states == 250)
)"),
            "");
}

TEST_P(Synthesize, SaysSoWhereASafeControllerIsPastItsLimits) {
  EXPECT_THAT(run_script(context, R"(
system Parity {
  state a, b: {0, 1} = bernoulli(0.5)
  state broken: bool = false
  control u: {0, 1}
  noise coin, other = bernoulli(0.5)
  next a = coin
  next b = other
  next broken = u != (a + b) % 2
}
print(synthesize(Parity, broken, max_causes = 1, traces = 20, max_traces = 40).stopped)
)"),
              ::testing::HasSubstr("a safe controller exists"));
}

constexpr const char* kCart = R"(
system Cart(lag: int = 0) {
  state x: int in -9..9 = 0
  state weather: int in 0..1 = 0
  control u: {-1, 1}
  noise rain = bernoulli(0.2)
  next x = clamp(x + delay(u, lag), -9, 9)
  next weather = rain
}
)";

std::string cart(const std::string& problem, const std::string& settings,
                 const std::string& check) {
  return std::string("import causes\n") + kCart + "let r = synthesize(" + problem + settings +
         ", traces = 20, max_traces = 100)\nlet safe = verify(" + problem +
         ", r.controller).safe\nassert(" + check + ")\nprint(r)\n";
}

TEST_P(Synthesize, ForbidsAControlThatMakesTheLabelTrueAtOnce) {
  EXPECT_EQ(run_faults(context, cart("Cart, (u == 1 and x > 2) or x < -4", "",
                                     "safe and len(r.causes) == 2")),
            "");
}

TEST_P(Synthesize, BlamesAControlThatActsWithADelay) {
  EXPECT_EQ(run_faults(context, cart("Cart(lag = 2), abs(x) > 6", "",
                                     "safe and r.assessment.freedom > 0.8")),
            "");
}

TEST_P(Synthesize, OverridesAPolicyOnlyWhereNeeded) {
  EXPECT_EQ(run_faults(context, std::string(kCart) + R"(
policy sway { u = if x < 4 then 1 else -1 }
let r = synthesize(Cart(lag = 2), x > 5, policy = sway, traces = 20, max_traces = 100)
assert(verify(Cart(lag = 2), x > 5, r.controller, policy = sway).safe)
assert(r.assessment.overrides > 0 and r.assessment.overrides < 0.4)
)"),
            "");
}

TEST_P(Synthesize, SaysSoWhereNoControlHelps) {
  EXPECT_THAT(run_script(context, cart("Cart, weather == 1", "", "len(r.causes) == 0")),
              ::testing::HasSubstr("no control helps"));
}

TEST_P(Synthesize, SaysSoWhereTracesStartWithAViolation) {
  EXPECT_THAT(run_script(context, cart("Cart, step == 0", "", "not safe")),
              ::testing::HasSubstr("some traces start with a violation"));
}

TEST_P(Synthesize, SaysSoEvenWhereSuchAStartIsTooRareToSample) {
  EXPECT_THAT(run_script(context, R"(
system Rare {
  state x: int in 0..10 = choice({5, 10}, weights = [1e9, 1])
  control u: {0, 1}
  next x = if u == 1 then 10 else 5
}
print(synthesize(Rare, x > 8, traces = 20, max_traces = 100).stopped)
)"),
              ::testing::HasSubstr("some traces start with a violation"));
}

TEST_P(Synthesize, OwnsUpToTheRandomControlsThatLeaveARange) {
  EXPECT_THAT(run_faults(context, R"(
system Open {
  state x: int in 0..10 = 5
  control u: {-1, 0, 1}
  next x = x + u
}
synthesize(Open, x > 8 or x < 2)
)"),
              ::testing::HasSubstr("in 0..10; `synthesize` also tries random controls"));
}

TEST_P(Synthesize, RemovesWhatItCanWhereSomeViolationsMustStay) {
  EXPECT_EQ(run_faults(context, cart("Cart, weather == 1 or abs(x) > 3", "",
                                     "not safe and r.assessment.rate < 0.22")),
            "");
}

TEST_P(Synthesize, MinesTheGivenTemplates) {
  EXPECT_EQ(run_faults(context,
                       cart("Cart, abs(x) > 3",
                            ", templates = [held_control], operators = 0..0, beta = 0.3", "safe")),
            "");
}

TEST(SynthesizeSeeds, GiveTheSameBytesOnBothEnginesAndAnyThreads) {
  const std::string script = cart("Cart(lag = 1), abs(x) > 5", "", "safe");
  Context compiled(engine::Kind::Jit);
  compiled.threads = 3;
  Context interpreted(engine::Kind::Interp);
  interpreted.threads = 1;
  EXPECT_EQ(run_script(compiled, script), run_script(interpreted, script));
}

}  // namespace
}  // namespace forestl::testing

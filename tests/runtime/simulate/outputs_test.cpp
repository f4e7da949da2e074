#include <gmock/gmock.h>

#include <string>

#include "tests/support/engines.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class Outputs : public OnBothEngines {
 protected:
  /// `y` is known before the choice, `power` follows from it, and `spark` is known only after it.
  std::string faults(const std::string& script) {
    return run_faults(context, R"(
system Walk {
  state x: int in 0..9 = 2
  control u: {-1, 0, 1}
  noise bias = choice({0, 1})
  noise n = choice({bias, bias + 1})
  noise m = bernoulli(if u == 1 then 0.5 else 0)
  output y = x + n
  output power = u * y
  output spark = m > 0
  output last = delay(u)
  output seen = once[0,2] (n == 2)
  next x = clamp(x + u, 0, 9)
}
)" + script);
  }
};
FORESTL_INSTANTIATE(Outputs);

TEST_P(Outputs, AreRecordedAfterTheControls) {
  EXPECT_EQ(faults(R"(
let d = simulate(Walk)
assert(d.signals == ["trace", "step", "x", "u", "y", "power", "spark", "last", "seen"])
assert(count(d, y < x or y > x + 2 or power != u * y or (spark and u != 1)) == 0)
assert(count(d, last != delay(u) or seen != (once[0,2] (y == x + 2))) == 0)
assert(count(d, y == x + 2) > 0 and count(d, spark) > 0)
assert(assess(Walk, power != u * y, traces = 50).violations == 0)
assert(assess(Walk, spark, traces = 50).violations > 0)
)"),
            "");
}

TEST_P(Outputs, ThatAreMeasurementsAreReadBeforeTheChoice) {
  EXPECT_EQ(faults(R"(
policy p { u = if y > 4 or seen then -1 else 1 }
let obeyed = simulate(Walk, policy = p)
assert(count(obeyed, (u == -1) != (y > 4 or seen)) == 0)
assert(count(obeyed, seen != (once[0,2] (y == x + 2))) == 0)
assert(verify(Walk, u == 1 and y > 4, policy = p).safe)

let guard = controller(Walk, prev (u == 1 and y > 4))
let guarded = simulate(Walk, controller = guard)
assert(count(guarded, u == 1 and y > 4) == 0 and count(guarded, u == 1 and x == 4) > 0)
assert(verify(Walk, x > 5, guard).safe and verify(Walk, x == 5, guard).counterexample.rows == 4)
)"),
            "");
}

TEST_P(Outputs, HaveTheSameNoiseWheneverItIsDrawn) {
  EXPECT_EQ(faults(R"(
policy blind { u = 0 }
policy looking { u = if y > 99 then 1 else 0 }
assert(column(simulate(Walk, policy = blind, seed = 3), "y") ==
       column(simulate(Walk, policy = looking, seed = 3), "y"))
)"),
            "");
}

TEST_P(Outputs, OfTheControlsAreForeseenWhereNoNoiseIsHidden) {
  EXPECT_EQ(faults(R"(
let guard = controller(Walk, power > 3)
assert(assess(Walk, power > 3, guard, traces = 50).violations == 0)
assert(verify(Walk, power > 3, guard).safe)
assert(count(simulate(Walk, controller = guard), power == 3) > 0)
let from_data = controller(simulate(Walk), prev (power > 3))
assert(assess(Walk, power > 3, from_data, traces = 50).violations == 0)

policy turning { u = if last == 1 then -1 else 1 }
assert(count(simulate(Walk, policy = turning), u == 1 and prev (u == 1)) == 0)
)"),
            "");
}

TEST_P(Outputs, ThatComeTooLateCanBeReadOnlyInThePast) {
  EXPECT_EQ(faults(R"(
let guard = controller(Walk, u == 1 and prev spark)
let d = simulate(Walk, controller = guard)
assert(count(d, u == 1 and prev spark) == 0 and count(d, u == 1 and prev (u == 1)) > 0)
assert(verify(Walk, spark and prev spark, guard).safe)
policy wary { u = if prev spark then -1 else 1 }
assert(count(simulate(Walk, policy = wary), (u == -1) != (prev spark)) == 0)
)"),
            "");
  EXPECT_THAT(faults("controller(Walk, prev (u == 1 and spark))"),
              AllOf(HasSubstr("`spark` depends on noise and on a control"),
                    HasSubstr("at least 2 steps back")));
  EXPECT_THAT(faults("controller(Walk, spark)"), HasSubstr("`spark` depends on noise"));
  for (const std::string output : {"power", "spark"}) {
    EXPECT_THAT(faults("policy p { u = sign(" + output + ") }\nverify(Walk, x > 8, policy = p)"),
                HasSubstr("reads `" + output + "`, which depends on a control"));
  }
}

TEST_P(Outputs, KeepTheirNamesInAPrintedController) {
  EXPECT_THAT(run_script(context, R"(
system S {
  period 1s
  substeps 10
  state x: real = 0
  control u: {0, 1}
  der x = u - x * x
  output ahead = next x
}
print(controller(S, ahead > 0.9))
)"),
              HasSubstr("ahead > 0.9"));
}

TEST_P(Outputs, AreInputsOfEmittedCodeOnlyIfKnownInTime) {
  const Scratch scratch;
  const auto emitting = [&](const std::string& cause) {
    return faults("emit(controller(Walk, " + cause + "), \"" + scratch.path("guard.h") + "\")");
  };
  EXPECT_EQ(emitting("power > 3"), "");
  EXPECT_THAT(read_file(scratch.path("guard.h")),
              AllOf(HasSubstr("double y;"), Not(HasSubstr("double power;"))));
  EXPECT_THAT(emitting("u == 1 and prev spark"),
              AllOf(HasSubstr("known only after it has chosen"), HasSubstr("next last = spark")));
}

TEST_P(Outputs, ThatNothingReadsDoNotHinderAProofButShowInACounterexample) {
  const std::string gauge = R"(
system Gauge {
  state x: int in 0..5 = 0
  control u: {0, 1}
  noise spread = choice([1, 2, 3], [0, 1, 1])
  noise error = normal(spread, 1)
  noise flip = bernoulli(1)
  noise mood = choice({"calm", "wild"})
  output reading = x + error * flip
  output time = step / 2
  output kind = if x > 1 then mood else "low"
  output twice = 2 * x
  next x = min(x + u, 5)
}
)";
  EXPECT_EQ(run_script(context, gauge + R"(
let c = verify(Gauge, twice == 4).counterexample
print(verify(Gauge, twice > 10).states, c.signals)
print(column(c, "reading"), column(c, "time"), column(c, "kind"))
)"),
            "6 [\"trace\", \"step\", \"x\", \"u\", \"reading\", \"time\", \"kind\", \"twice\", "
            "\"spread\", \"error\", \"flip\", \"mood\"]\n"
            "[2, 3, 4] [0, 0.5, 1] [\"low\", \"low\", \"calm\"]\n");
  EXPECT_NE(run_script(context, gauge + "print(verify(Gauge, reading > 9).method)"),
            "exhaustive\n");
}

}  // namespace
}  // namespace forestl::testing

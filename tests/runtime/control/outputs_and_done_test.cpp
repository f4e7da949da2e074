#include <gmock/gmock.h>

#include <string>

#include "tests/support/engines.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

FORESTL_ON_BOTH_ENGINES(SearchWithOutputs);

std::string tank(const std::string& items = "done x == 9") {
  return R"(
system Tank {
  state x: int in 0..9 = 2
  control u: {0, 1}
  noise n = choice({0, 1})
  noise m = bernoulli(if u == 1 and x > 2 then 0.5 else 0)
  output power = u * x
  output spark = m > 0
  next x = clamp(x + 2 * u - 1 + n, 0, 9)
)" + items +
         "\n}\nsearch small { operators = 0..1 }\n";
}

TEST_P(SearchWithOutputs, CountsTheStepsThatWereTaken) {
  EXPECT_EQ(run_faults(context, tank() + R"(
let found = refine(Tank, x == 9, small, seed = 4)
let first = simulate(Tank, seed = 4)
assert(first.rows < 2000 and found.history[0].steps == first.rows)
assert(verify(Tank, x == 9, found.controller).safe)
let rate = count(first, x == 9) / (first.rows - 20)
assert(refine(Tank, x == 9, small, seed = 4, target = rate * 1.001).rounds == 0)
assert(refine(Tank, x == 9, small, seed = 4, target = rate * 0.999).rounds > 0)
let made = synthesize(Tank, x == 9, small, max_traces = 200)
assert(made.history[0].steps < 10_000 and made.history[1].steps == 20_000)
)"),
            "");
}

TEST_P(SearchWithOutputs, AvoidsLabelsOnOutputsOfTheControls) {
  for (const std::string label : {"power > 3", "prev (power > 3)", "spark", "prev spark"}) {
    EXPECT_EQ(run_faults(context, tank() + "label bad = " + label + R"(
let found = synthesize(Tank, bad, small, max_traces = 200)
assert(verify(Tank, bad, found.controller).safe and found.assessment.freedom > 0.7)
)"),
              "")
        << label;
  }
}

TEST_P(SearchWithOutputs, NeverMinesWhatComesTooLate) {
  std::string notes;
  context.note = [&](std::string_view text) { notes += text; };
  EXPECT_EQ(run_faults(context, tank() + R"(
template chosen(c: int, p: formula) = prev (u == c and p)
search keen {
  operators = 0
  features = [spark, spark * x, delay(spark)]
  domain (spark + x) = {3}
}
assert(refine(Tank, prev spark, keen, max_rounds = 2).rounds > 0)
assert(synthesize(Tank, prev spark, keen, templates = [chosen], max_traces = 50).rounds > 0)
assert(synthesize(Tank, once[1,2] spark, keen, max_traces = 50).rounds > 0)
assert(refine(Tank, prev (power > 3), keen, ignore = [x]).stopped == "no violation was left")
)"),
            "");
  EXPECT_THAT(notes, HasSubstr("the output `spark` depends on noise and on the controls"));
}

TEST_P(SearchWithOutputs, BlamesTheChoiceOfTheVeryStep) {
  EXPECT_EQ(run_faults(context, R"(
system Brush {
  state x: real = uniform(0, 1)
  control u: {0, 1}
  noise fresh = uniform(0, 1)
  noise w = uniform(0, 0.1)
  output wear = u * x + w
  next x = fresh
}
let found = synthesize(Brush, wear > 0.8, operators = 0, max_traces = 200, attempts = 1)
assert(found.assessment.violations == 0 and found.assessment.freedom > 0.8)
)"),
            "");
}

TEST_P(SearchWithOutputs, SolvesAGameThatOnlyAMeasurementWins) {
  EXPECT_EQ(run_faults(context, R"(
system Dodge {
  state hit: bool = false
  control side: {0, 1}
  noise ball = choice({0, 1})
  noise hum = normal(0, 1)
  output seen = ball
  output sound = hum
  next hit = side == ball
  done hit
}
let found = synthesize(Dodge, hit, ignore = [sound], max_traces = 200)
assert(found.rounds == 1 and found.assessment.freedom == 0.5)
assert(verify(Dodge, hit, found.controller).safe)
let blind = synthesize(Dodge, hit, ignore = [seen], max_traces = 200)
assert(blind.assessment.violations > 0)
)"),
            "");
}

TEST_P(SearchWithOutputs, KeepsWhatPutsOffAViolationThatEndsEveryTrace) {
  EXPECT_EQ(run_faults(context, R"(
system Wear {
  state broken: bool = false
  control hard: {0, 1}
  noise luck = uniform(0, 1)
  next broken = luck < 0.1 + 0.7 * hard
  done broken
}
let found = synthesize(Wear, broken, max_traces = 400)
assert(assess(Wear, broken, found.controller).rate < 0.11)
)"),
            "");
}

TEST_P(SearchWithOutputs, IsNotResumedOnceAnOutputOrTheEndHasChanged) {
  const Scratch scratch;
  const auto faults_with = [&](const std::string& items) {
    return run_faults(context, tank(items) + "refine(Tank, x == 9, small, checkpoint = \"" +
                                   scratch.path("run") + "\")");
  };
  EXPECT_EQ(faults_with("output y = x + n\ndone x == 9"), "");
  EXPECT_EQ(faults_with("output y = x + n\ndone x == 9"), "");
  for (const char* items : {"output y = x - n\ndone x == 9", "output z = x + n\ndone x == 9",
                            "output y = x + n\ndone x == 8", "output y = x + n"}) {
    EXPECT_THAT(faults_with(items), HasSubstr("system has changed")) << items;
  }
}

}  // namespace
}  // namespace forestl::testing

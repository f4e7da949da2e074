#include <gmock/gmock.h>

#include <string>

#include "tests/support/engines.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

FORESTL_ON_BOTH_ENGINES(Done);

/// A step past `done` would take `x` out of its range.
const std::string kClimb = R"(
system Climb(start: int = 0) {
  state x: int in 0..4 = start
  control u: {0, 1}
  output top = x == 4
  next x = x + (if top then 1 else u)
  done top
}
policy eager { u = 1 }
)";

TEST_P(Done, MakesItsStepTheLastOfTheTrace) {
  EXPECT_EQ(run_script(context, kClimb + R"(
print(column(simulate(Climb(2), traces = 2, policy = eager), "x"))
print(simulate(Climb(4), traces = 3).rows, simulate(Climb, 2, steps = 5, policy = eager).rows)
print(simulate(Climb, 2, steps = 4, policy = eager).rows)
)"),
            "[2, 3, 4, 2, 3, 4]\n3 10\n8\n");
}

TEST_P(Done, CutsEachTraceAndChangesNothingBeforeThat) {
  const std::string script = R"(
system Drift(wall: real = 1) {
  state x: real = 0
  control u: {-1, 1}
  noise w = normal(0, 1)
  next x = x + u + w
  done abs(x) > wall
}
let cut = simulate(Drift(9), traces = 301, steps = 300, seed = 5)
let whole = simulate(Drift(1e9), traces = 301, steps = 300, seed = 5)
assert(cut.traces == 301 and cut.rows == count(whole, not prev once (abs(x) > 9)))
assert(count(cut, prev (abs(x) > 9)) == 0 and count(cut, step != 0 and not prev true) == 0)
assert(count(cut, x > 3) == count(whole, x > 3 and not prev once (abs(x) > 9)))
print(column(cut, "x"), column(cut, "trace"))
)";
  context.threads = 1;
  const std::string alone = run_script(context, script);
  context.threads = 2;
  EXPECT_EQ(run_script(context, script), alone);
}

TEST_P(Done, LeavesAssessWithTheStepsThatWereTaken) {
  const std::string script = kClimb + R"(
let guard = controller(Climb, prev (u == 1 and x == 4))
let a = assess(Climb, top, guard, traces = 10, policy = eager)
print(a.steps, a.total_steps, a.violations, a.rate, a.freedom, a.overrides)
print(a)
)";
  const std::string output = run_script(context, script);
  EXPECT_THAT(output, HasSubstr("100 50 10 0.2 0.9 0.2\n"));
  EXPECT_THAT(output, HasSubstr("10 fresh traces of up to 100 steps, 50 in all: 20% of the steps"));
}

TEST_P(Done, LeavesVerifyNoSuccessorButIsItselfJudged) {
  EXPECT_EQ(run_script(context, kClimb + R"(
print(verify(Climb, prev top).safe, verify(Climb, top).counterexample.rows)
print(verify(Climb(4), step > 0).safe, verify(Climb(4), top).counterexample.rows)
)"),
            "true 5\ntrue 1\n");
}

TEST_P(Done, GivesTracesThatSurviveSavingAndCanBeShown) {
  const Scratch scratch;
  const std::string script = kClimb + "let folder = \"" + scratch.path("") + "\"" + R"(
let d = simulate(Climb, traces = 9, seed = 2)
save(d, folder + "climb.csv")
let again = load(folder + "climb.csv", controls = ["u"])
assert(again.traces == 9 and column(again, "step") == column(d, "step"))
let found = mine(again, top, operators = 0, warmup = 1)
assert(found.fn == 0 and found.tp == 9)
assert(found.tn == mine(d, top, operators = 0, warmup = 1).tn)
report(found, folder + "causes.html")
report(refine(Climb, top, warmup = 1, operators = 0), folder + "controller.html")
plot(d, top)
print(explain(simulate(Climb, policy = eager), top, step = 4, trace = 3))
)";
  EXPECT_THAT(run_script(context, script), HasSubstr("trace 3"));
  EXPECT_THAT(read_file(scratch.path("controller.html")), HasSubstr("With the controller"));
  EXPECT_THAT(
      run_faults(context, kClimb + "explain(simulate(Climb, policy = eager), top, step = 5)"),
      HasSubstr("step 5"));
}

TEST_P(Done, SparesTheTableOfTheNextStateButNotThatOfAnOutput) {
  const auto faults = [&](const std::string& items, const std::string& call) {
    return run_faults(context, R"(
system Gears {
  state k: int = 0
  control u: {0, 1}
  let ratio = [1, 1, 1]
  next k = k + ratio[k]
)" + items + "\n}\n" + call);
  };
  for (const char* call : {"simulate(Gears)", "assess(Gears, k < 0)", "verify(Gears, k < 0)"}) {
    EXPECT_EQ(faults("done k == 3", call), "");
    EXPECT_THAT(faults("", call), AllOf(HasSubstr("the index of `ratio` is 3 in trace 0 at step 3"),
                                        HasSubstr("next k = k + ratio[k]")));
    EXPECT_THAT(faults("output r = ratio[k + 1]\ndone k == 2", call),
                HasSubstr("the index of `ratio` is 3 in trace 0 at step 2"));
  }
}

TEST_P(Done, AndOutputsShowInASystemAndLeaveItsMapOfVisits) {
  const Scratch scratch;
  EXPECT_EQ(run_script(context, R"(
system Queues {
  state q[2]: int in 0..4 = 0
  control serve[2]: {0, 1}
  output full = max(q) == 4
  next q[i in 0..1] = max(q[i] + 1 - 2 * serve[i], 0)
  done full
}
print(Queues, Queues.outputs)
let d = simulate(Queues)
let folder = ")" + scratch.path("") +
                                    R"("
report(d, folder + "queues.html", label = full)
save(d, folder + "queues.csv")
print(controller(load(folder + "queues.csv", controls = ["serve"]), false).controls)
)"),
            "system Queues: states q[0], q[1]; controls serve[0], serve[1]; outputs full; a trace "
            "may end early [\"full\"]\n[\"serve[0]\", \"serve[1]\"]\n");
  EXPECT_THAT(read_file(scratch.path("queues.html")), HasSubstr("q[0] ↓ by q[1] →"));
}

}  // namespace
}  // namespace forestl::testing

#include <gmock/gmock.h>

#include <string>

#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

FORESTL_ON_BOTH_ENGINES(Attack);

/// Safe only if `limit` is at most 9, and then by a hair.
std::string tank(const std::string& limit) {
  return R"(
system Tank {
  state level: real = uniform(0, 1)
  control fill: {0, 1}
  noise inflow = uniform(0, 1)
  next level = max(level + (if fill == 1 then inflow else -2), 0)
}
label full = level > 10
let guard = controller(Tank, prev (fill == 1 and level > )" +
         limit + "))\n";
}

constexpr const char* kSmall = ", agents = \"hostile\", traces = 500, steps = 200)\n";

TEST_P(Attack, BreaksWhatARandomAgentDoesNot) {
  EXPECT_EQ(
      run_faults(context, tank("9.01") + "let result = assess(Tank, full, guard" + kSmall + R"(
assert(assess(Tank, full, guard, traces = 500, steps = 200).violations == 0)
assert(result.violations > 0 and result.violating_traces > 0)
let run = result.counterexample
assert(count(run, full) == 1 and column(run, "level")[run.rows - 1] > 10)
assert(count(run, fill == 1 and level > 9.01) == 0, "the controller allows the run")
assert(count(run, inflow < 0 or inflow > 1) == 0)
assert(count(run, prev (fill == 1) and level != delay(level + inflow)) == 0)
)"),
      "");
}

TEST_P(Attack, LeavesASafeControllerUnbrokenAndSaysThatThisIsNoProof) {
  EXPECT_THAT(
      run_script(context, tank("9") + "let result = assess(Tank, full, guard" + kSmall +
                              "print(result.violations, result.agent, result.counterexample)\n"
                              "print(result.total_steps >= 100_000)\nprint(result)"),
      ::testing::AllOf(::testing::StartsWith("0 nothing nothing\ntrue\nunbroken by an attack"),
                       HasSubstr("no proof")));
}

TEST_P(Attack, ExploresItsWayThroughALock) {
  EXPECT_EQ(run_script(context, std::string(R"(
system Lock {
  state right: int in 0..14 = 0
  control key: {"a", "b", "c"}
  let wanted = [0, 2, 1, 1, 0, 2, 0, 1, 2, 2, 0, 1, 0, 2, 0][right]
  let given = if key == "a" then 0 else if key == "b" then 1 else 2
  next right = if given == wanted then min(right + 1, 14) else 0
}
print(assess(Lock, right == 14, agents = "hostile", traces = 5000, steps = 100).agent)
)")),
            "the explorer\n");
}

TEST_P(Attack, PressesAgainstTheBoundOnAFineControl) {
  EXPECT_EQ(run_faults(context, std::string(R"(
system Dial {
  state run: int in 0..30 = 0
  control u: 0..100
  next run = if u == 60 then min(run + 1, 30) else 0
}
let guard = controller(Dial, prev (u > 60))
assert(assess(Dial, run == 30, guard)") +
                                    kSmall + ".violations > 0)"),
            "");
}

TEST_P(Attack, TakesRareOutcomesButNotImpossibleOnes) {
  EXPECT_EQ(run_faults(context, R"(
system Rare {
  state x: int in 0..3 = 0
  noise w = choice({0, 1, 2, 3}, weights = [1e12, 1, 0, 1e12])
  next x = w
}
fn broken(value: int) = assess(Rare, x == value, agents = "hostile", traces = 200, steps = 20).violations > 0
assert(broken(1) and not broken(2))
)"),
            "");
}

TEST_P(Attack, KeepsToThePolicyAndToTheHorizon) {
  EXPECT_EQ(run_faults(context, tank("20") + R"(
policy careful { fill = if level < 5 then 1 else 0 }
assert(assess(Tank, full, guard, policy = careful, agents = "hostile", traces = 100, steps = 100).violations == 0)
assert(assess(Tank, full, guard, agents = "hostile", traces = 2000, steps = 9).violations == 0)
assert(assess(Tank, full, guard, agents = "hostile", traces = 2000, steps = 11).violations > 0)
)"),
            "");
}

TEST_P(Attack, ReportsARangeThatIsLeftAndAnUnknownKindOfAgent) {
  const std::string open =
      "system Open {\n state x: int in 0..9 = 0\n control u: {0, 1}\n next x = x + u\n}\n";
  EXPECT_THAT(run_faults(context, open + "assess(Open, x < 0" + kSmall), HasSubstr("in 0..9"));
  EXPECT_THAT(run_faults(context, open + "assess(Open, x < 0, agents = \"evil\")"),
              HasSubstr("\"random\" or \"hostile\""));
}

TEST_P(Attack, GivesVerifyItsVerdictWhereNoProofCanBeHad) {
  EXPECT_EQ(run_script(context, R"(
import cartpole
let result = verify(CartPole, abs(angle) > 0.2)
print(result.verdict, result.method, count(result.counterexample, abs(angle) > 0.2))
)"),
            "unsafe attack 1\n");
}

/// Each state has to start within a tenth of its range, and not all at one end.
constexpr const char* kCorner = R"(
system Corner {
  state x[8]: real = uniform(0, 1)
  next x[i in 0..7] = x[i] / 2
  state sum: real = 0
  next sum = x[0] - x[1] + x[2] - x[3] + x[4] + x[5] - abs(x[6] - 0.3) - abs(x[7] - 0.8)
}
)";

TEST_P(Attack, FindsOneCornerAmongTheStartsOfManyStates) {
  EXPECT_EQ(run_faults(context, std::string(kCorner) + R"(
let results = [assess(Corner, sum > 3.9, agents = "hostile", traces = 10_000, steps = 100, seed = i) for i in 0..3]
assert(all([result.agent == "the optimizer" and result.counterexample.rows == 2 for result in results]))
assert(all([count(result.counterexample, sum > 3.9) == 1 for result in results]))
assert(assess(Corner, sum > 4, agents = "hostile", traces = 1000, steps = 100).violations == 0)
)"),
            "");
}

TEST_P(Attack, TakesAnyHorizonAndLabelOnManyStates) {
  for (const std::string label :
       {"step < 0", "historically[0,3] (x[0] > 2)", "max(x[0], x[1]) > 1"}) {
    for (const std::string steps : {"1", "2", "3"}) {
      EXPECT_EQ(run_script(context, kCorner + ("print(assess(Corner, " + label) +
                                        ", agents = \"hostile\", traces = 300, steps = " + steps +
                                        ").violations)"),
                "0\n")
          << label << " for " << steps;
    }
  }
}

TEST(AttackTargets, SignalsThatActInTurnJamARoad) {
  Context context;
  EXPECT_EQ(run_faults(context, R"(
import road
let guard = controller(Road(8), any([prev (u[i] == 0 and v[i] >= 10) or
  prev (u[i] == 1 and prev (u[i] == 1) and h[i] >= 14.9) for i in 0..7]))
fn breaks(seed: int) = assess(Road(8), jammed(8), guard, agents = "hostile", seed = seed).violations > 0
assert(all([breaks(seed) for seed in 1..3]))
)"),
            "");
}

TEST(AttackSeeds, GiveTheSameBytesOnBothEnginesAndAnyThreads) {
  const std::string script = tank("9.000001") + kCorner + R"(
let r = assess(Tank, full, guard, agents = "hostile", traces = 3000, steps = 100)
let s = assess(Corner, sum > 3.9, agents = "hostile", traces = 10_000, steps = 100)
print(r, r.total_steps, r.freedom, s, s.total_steps, s.counterexample)
)";
  Context compiled(engine::Kind::Jit);
  compiled.threads = 3;
  Context interpreted(engine::Kind::Interp);
  interpreted.threads = 1;
  EXPECT_EQ(run_script(compiled, script), run_script(interpreted, script));
}

}  // namespace
}  // namespace forestl::testing

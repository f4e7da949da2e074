#include <gmock/gmock.h>

#include <chrono>
#include <nlohmann/json.hpp>
#include <thread>

#include "runtime/control/verify.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::StartsWith;

FORESTL_ON_BOTH_ENGINES(Proofs);

/// A system `S` with a control `u`, a noise `w` in 0..1, and `body`.
std::string plant(const std::string& body) {
  return "system S {\ncontrol u: {0, 1}\nnoise w = uniform(0, 1)\n" + body + "\n}\n";
}

constexpr const char* kHeater = R"(
import heater
fn ahead(t: signal, u: signal) = t + 0.9 * (prev (u == 1))
fn shield(top: real) =
  controller(Heater, prev (heat == 1 and ahead(temperature, heat) > top) or
                     prev (heat == 0 and ahead(temperature, heat) < 19.6))
)";

TEST_P(Proofs, ProveAHeaterAndSayOnWhatNumbers) {
  EXPECT_THAT(run_script(context, std::string(kHeater) + R"(
let v = verify(Heater, uncomfortable, shield(23.1))
assert(v.safe and v.verdict == "safe" and v.method == "induction")
print(v))"),
              AllOf(StartsWith("safe: "), HasSubstr("k-induction"), HasSubstr("real numbers")));
}

TEST_P(Proofs, RefuteALooserHeaterByARunOfTheEngine) {
  EXPECT_EQ(run_script(context, std::string(kHeater) + R"(
let v = verify(Heater, uncomfortable, shield(23.9))
let c = v.counterexample
print(v.safe, v.verdict, c.signals, count(c, uncomfortable), count(c, abs(draught) > 0.1))
print(count(c, step > 0 and
  temperature != delay(temperature + 0.9 * delay(heat, 2) - 0.02 * temperature + draught)))
)"),
            "false unsafe [\"trace\", \"step\", \"temperature\", \"heat\", \"draught\"] 1 0\n0\n");
}

TEST_P(Proofs, ProveTrafficAndAValveOfManySettings) {
  EXPECT_EQ(run_script(context, R"(
import traffic
import dosing
let lights = controller(Traffic(10), prev (u0 == 0 and x3 >= 10) or prev (u1 == 0 and x4 >= 10) or
  prev (u0 == 1 and x0 >= 19.9) or historically[1,2] (u0 == 1) or prev (u1 == 1 and prev (u1 == 1)))
fn valves(top: real) = controller(Dosing, prev (level + valve / 10 > top))
print(verify(Traffic(10), congested, lights).verdict, verify(Dosing, level > 90, valves(92)).verdict,
      verify(Dosing, level > 90, valves(92.1)).verdict)
)"),
            "safe safe unsafe\n");
}

TEST_P(Proofs, TakeMoreControlsThanCanBeNumbered) {
  const std::string row = R"(
system Row {
  state x[18]: real = 0
  control u[18]: {0, 1}
  noise w = uniform(0.5, 1)
  next x[i in 0..17] = if u[i] == 1 then x[i] + w else 0
}
label over = any([x[i] > 2 for i in 0..17])
formula full = any([prev (u[i] == 1 and x[i] > 1) for i in 0..17])
policy eager { u[3] = 1 }
)";
  EXPECT_EQ(run_script(context, row + R"(
formula idle = any([prev (u[i] == 0 and u[i + 1] == 0) for i in 0..16])
print(verify(Row, over, controller(Row, full)).verdict,
      verify(Row, over, controller(Row, full or idle)).verdict,
      verify(Row, x[3] == 0 and u[3] == 0, controller(Row, full), eager).verdict)
)"),
            "safe unsafe safe\n");
  EXPECT_THAT(run_faults(context, row + R"(
policy wild { u[3] = 2 * floor(x[0]) }
verify(Row, over, controller(Row, full), wild))"),
              HasSubstr("the policy set `u[3]` to 2"));
}

TEST_P(Proofs, TakeASystemWithoutControls) {
  EXPECT_EQ(run_script(context, R"(
system Decay {
  state x: real = uniform(0, 1)
  noise w = uniform(0, x)
  next x = x / 2 + w / 2
}
print(verify(Decay, x > 1).verdict, verify(Decay, x < 0.1 and delay(x) > 0.19).verdict)
)"),
            "safe unsafe\n");
}

TEST_P(Proofs, UseOnlyGuessesThatTheyHaveProved) {
  // No induction proves the first without `x >= 0`. No simulation suggests that the second is
  // wrong.
  EXPECT_EQ(run_script(context, plant(R"(
state x, y, rare: real = 0
next x = 0.5 * x + w
next y = y + x
next rare = if w > 0.999999 then rare + 1 else rare)") +
                                    R"(
print(verify(S, y < 0).verdict, verify(S, rare >= 6).counterexample.rows))"),
            "safe 7\n");
}

TEST_P(Proofs, IncludeBothEndsOfAUniformAndStepZero) {
  EXPECT_EQ(run_script(context, plant("state x: real = uniform(3, 4)\nnext x = w") + R"(
print([verify(S, x == 1).verdict, verify(S, x == 0).verdict, verify(S, x > 1 and step > 0).verdict,
       verify(S, x > 4).verdict])
print(verify(S, x > 3.5).counterexample.rows, verify(S, delay(x, 3) > 2 and step > 2).counterexample.rows)
)"),
            "[\"unsafe\", \"unsafe\", \"safe\", \"safe\"]\n1 4\n");
}

TEST_P(Proofs, RoundAsTheLanguageDoes) {
  EXPECT_EQ(run_script(context, plant("state x: real = 0\nnext x = 5 * w - 2.5") + R"(
fn never(f: formula) = verify(S, f).safe
print([never(round(x) == -3), never(round(x) > 3), never(ceil(x) < -2), never(floor(x) == -3),
       never(x % 2 < 0), never(x % -2 > 0), never(x % 2 > 1.9), never(pow(2, u) * x > 5)])
)"),
            "[false, true, true, false, true, true, false, true]\n");
}

TEST_P(Proofs, GiveTheErrorOfARunThatFails) {
  const auto fault = [&](const std::string& body) {
    return run_faults(context, plant(body) + "verify(S, x < -9)");
  };
  EXPECT_THAT(fault("state x: real in 0..2.5 = 0\nnext x = x + w"), HasSubstr("at step 3"));
  EXPECT_THAT(fault("state x: real in 0..1 = uniform(0, 2)\nnext x = w"), HasSubstr("at step 0"));
  EXPECT_THAT(fault("state x: int = 0\nnext x = if w == 1 then x + 0.5 else x"),
              HasSubstr("`x` became 0.5"));
  EXPECT_THAT(fault("state x: real = 0\nnext x = (1 + w) / u"), HasSubstr("`x` became inf"));
  EXPECT_THAT(fault("state x: real = 0\nlet t = [4, 5]\nnext x = t[floor(2 * w)]"),
              HasSubstr("is 2 in trace 0"));
}

TEST_P(Proofs, NeverTakeNanForANumber) {
  const std::string system = plant("state x: real = 0\nnext x = if u == 0 then w else w / u");
  EXPECT_EQ(run_script(context, system + R"(
print(verify(S, x > 1).verdict, verify(S, not (u / u >= 0)).verdict, verify(S, isnan(u / u)).verdict)
)"),
            "safe unsafe unsafe\n");
}

TEST_P(Proofs, LookForAMarginWhereRoundingDecides) {
  EXPECT_EQ(
      run_script(context, plant("state x: real = 0\nnext x = x + 0.1 * w") + R"(
print([verify(S, 0.7 * x >= top).verdict for top in [0.03, 0.1, 0.11, 0.13, 0.17, 0.21, 0.29]])
)"),
      "[\"unsafe\", \"unsafe\", \"unsafe\", \"unsafe\", \"unsafe\", \"unsafe\", \"unsafe\"]\n");
  // 0.1 + 0.2 is 0.3 only over the real numbers.
  EXPECT_THAT(run_script(context, plant("state x: real = 0.1\nnext x = x + 0.2") +
                                      "print(verify(S, x == 0.3))"),
              AllOf(StartsWith("unknown: "), HasSubstr("the engine, which rounds, does not")));
}

TEST_P(Proofs, SayWhyALoopIsUnknownAndNeverThatItIsSafe) {
  const std::string script =
      plant("state x: real = 0\nnext x = sin(x + w)") + "print(verify(S, x > 1))";
  EXPECT_THAT(run_script(context, script), AllOf(StartsWith("unknown: "), HasSubstr("`sin`")));
  const auto json = nlohmann::json::parse(run_script(context, script, {.json = true}));
  EXPECT_EQ(json["safe"], false);
  EXPECT_EQ(json["verdict"], "unknown");
  EXPECT_THAT(
      run_script(context,
                 plant("state x: real = 0\nnoise n = normal(0, 1)\nnext x = clamp(n, 0, 1)") +
                     "print(verify(S, x > 1))"),
      HasSubstr("`n` is drawn from an unbounded `normal`"));
}

/// A loop that drifts too slowly for any search to see its violation.
class Drift : public OnBothEngines {
 protected:
  control::Verification prove(const control::ProofLimits& limits, bool is_finite = false) {
    const ir::NodeId x = graph.signal("x");
    const ir::NodeId rise = graph.binary(ir::Op::Multiply, graph.signal("u"), graph.signal("w"));
    const ir::Distribution noise{
        is_finite ? ir::Distribution::Kind::Choice : ir::Distribution::Kind::Uniform,
        {graph.number(0), graph.number(1)}};
    const ir::System system{
        .name = "Drift",
        .states = {{{.name = "x"},
                    {.arguments = {graph.number(0)}},
                    graph.binary(ir::Op::Add, x, rise)}},
        .controls = {{.name = "u", .role = ir::Role::Control, .members = {0, 1}}},
        .noises = {{"w", noise}}};
    return control::prove(context, system, graph.binary(ir::Op::Greater, x, graph.number(1e12)),
                          {.controls = system.controls}, nullptr, limits);
  }
};
FORESTL_INSTANTIATE(Drift);

TEST_P(Drift, EndsAtTheSamePlaceForTheSameEffort) {
  const control::Verification first = prove({.effort = 0.01});
  EXPECT_THAT(first.why_unknown, HasSubstr("effort"));
  EXPECT_EQ(basis(prove({.effort = 0.01})), basis(first));
  EXPECT_GT(prove({.effort = 0.05}).depth, first.depth);
}

TEST_P(Drift, EndsAtTheTimeLimit) {
  EXPECT_THAT(prove({.time_limit = 0.02}).why_unknown, HasSubstr("time limit"));
  const control::Verification explored = prove({.time_limit = 0.02}, true);
  EXPECT_EQ(explored.verdict, control::Verdict::Unknown);
  EXPECT_THAT(explored.why_unknown, HasSubstr("exploring reached the time limit"));
}

TEST_P(Drift, EndsAtAnInterrupt) {
  const std::jthread user([&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(60));
    context.interrupted = true;
  });
  EXPECT_THROW(prove({}), Interrupted);
}

}  // namespace
}  // namespace forestl::testing

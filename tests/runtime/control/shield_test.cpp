#include <gmock/gmock.h>

#include <optional>
#include <string>

#include "compiler/ir/suppose.hpp"
#include "runtime/control/attack/runner.hpp"
#include "runtime/control/shield/layout.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/script/session.hpp"
#include "tests/runtime/control/declared_plant.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

FORESTL_ON_BOTH_ENGINES(Shields);

constexpr const char* kSmall = ", traces = 20, max_traces = 300, attempts = 1)\n";

TEST_P(Shields, BoundAFineControlAndAreProved) {
  EXPECT_EQ(
      run_faults(context,
                 std::string("import dosing\nlet r = synthesize(Dosing, level > 90") + kSmall + R"(
assert(r.verdict == "safe" and r.method == "induction" and len(r.causes) == 1)
assert(verify(Dosing, level > 90, r.controller).safe and r.assessment.freedom > 0.8)
)"),
      "");
}

TEST_P(Shields, CompareOneFeatureAtATimeWithoutDerive) {
  for (const std::string state : {"int in 0..40", "real"}) {
    const std::string plant = "system Pair {\n state x, y: " + state + R"( = 0
  control u: {0, 1}
  noise side = choice({0, 1})
  next x = if u == 1 then min(x + side, 40) else max(x - 1, 0)
  next y = if u == 1 then min(y + 1 - side, 40) else max(y - 1, 0)
}
let r = synthesize(Pair, x > 9 or y > 9 or (x > 3 and y > 5) or (x > 5 and y > 3), derive = false)";
    const std::string found = run_script(context, plant + kSmall + "print(r.verdict, r.formula)");
    EXPECT_THAT(found,
                AllOf(HasSubstr("safe "), ::testing::Not(::testing::ContainsRegex("[-+*] "))));
  }
}

TEST_P(Shields, SeePastTheEndOfASample) {
  EXPECT_EQ(run_faults(context, std::string(R"(
system Slow {
  state x: real = 0
  control u: {0, 1}
  noise w = uniform(0, 0.1)
  next x = max(x + (if u == 1 then w else -0.2), 0)
}
let r = synthesize(Slow, x > 12)") + kSmall +
                                    R"(
assert(r.history[0].violations == 0 and len(r.causes) == 1 and r.verdict == "safe")
)"),
            "");
}

TEST_P(Shields, OfALoopWithNoProofAreUnbrokenAndSaySo) {
  EXPECT_THAT(run_script(context, std::string(R"(
system Bent {
  state x: real = uniform(0, 1)
  control u: {0, 1}
  next x = if u == 1 then x + 0.5 + 0.1 * sin(x) else x / 2
}
let r = synthesize(Bent, x > 3)") + kSmall +
                                      "print(r.verdict, r.counterexample)\nprint(r)"),
              AllOf(HasSubstr("unknown nothing"), HasSubstr("unknown: unbroken by an attack of"),
                    HasSubstr("no proof")));
}

TEST_P(Shields, ThatAreProvedButFailInDoublesAreNotCalledSafe) {
  // Over the real numbers, `x` stays below 3; in doubles, the last bit of the sum is rounded away.
  EXPECT_EQ(run_faults(context, std::string(R"(
system Edge {
  state x: real = 0
  noise w = uniform(0, 0.9999999999999999)
  control u: {0, 1}
  next x = w + 2
}
assert(verify(Edge, x >= 3).safe)
let r = synthesize(Edge, x >= 3)") + kSmall +
                                    R"(
assert(r.verdict == "unsafe" and count(r.counterexample, x >= 3) == 1)
)"),
            "");
}

TEST_P(Shields, FromTemplatesKeepToMaxSteps) {
  EXPECT_THAT(run_script(context, R"(
import causes
import traffic
let r = synthesize(Traffic, congested, traffic_search, templates = [held_control], max_steps = 50_000)
assert(r.simulated_steps <= 50_000 and r.verdict != "safe")
print(r.stopped))"),
              HasSubstr("`max_steps`"));
}

constexpr const char* kDrift = R"(
system Drift {
  state x: int in 0..10 = 5
  control u: {0, 1}
  noise w = choice({0, 1, 2})
  next x = clamp(x + w - u, 0, 10)
}
)";

TEST_P(Shields, ThatCannotExistGiveWayToTheFewestViolations) {
  EXPECT_THAT(
      run_script(context, std::string(kDrift) + "let r = synthesize(Drift, x == 10" + kSmall + R"(
policy best { u = 1 }
assert(r.verdict == "unsafe" and count(r.counterexample, x == 10) == 1)
let least = assess(Drift, x == 10, policy = best, traces = 1000).rate
assert(assess(Drift, x == 10, r.controller, traces = 1000).rate < 1.15 * least)
print(r.stopped)
)"),
      HasSubstr("no safe controller exists"));
}

TEST_P(Shields, KeepToATargetWithMoreFreedom) {
  EXPECT_EQ(
      run_faults(context, std::string(kDrift) + "let r = synthesize(Drift, x == 10, target = 0.5" +
                              kSmall +
                              "assert(r.assessment.rate < 0.52 and r.assessment.freedom > 0.55)"),
      "");
}

TEST_P(Shields, KeepToMaxCauses) {
  EXPECT_EQ(
      run_faults(context,
                 std::string("import robot\nlet r = synthesize(Robot, in_danger, max_causes = 2") +
                     kSmall +
                     "assert(len(r.causes) in 1..2 and r.assessment.rate < r.history[0].violations "
                     "/ r.history[0].steps)"),
      "");
}

TEST_P(Shields, KeepToMaxSteps) {
  for (const std::string limit : {"1", "5_000", "300_000"}) {
    EXPECT_THAT(
        run_script(context,
                   "import cartpole\nlet r = synthesize(CartPole, abs(angle) > 0.2, max_steps = " +
                       limit + ")\nassert(r.simulated_steps <= max(" + limit +
                       ", 2_000) and r.verdict != \"safe\")\nprint(r.stopped)"),
        HasSubstr("`max_steps`"))
        << limit;
  }
}

TEST_P(Shields, AreNotCalledUnbrokenBesideASampleWithAViolation) {
  EXPECT_EQ(run_faults(context, R"(
system Hum {
  state x: real = 0
  control u: {0, 1}
  noise w = normal(0, 1)
  next x = w
}
fn agrees(seed: int) = [r.verdict == "unsafe" or r.assessment.violations + r.violations[-1] == 0
  for r in [synthesize(Hum, x > 4.2, traces = 20, max_traces = 100, max_rounds = 0, seed = seed)]][0]
assert(len([seed for seed in 1..16 if not agrees(seed)]) == 0)
)"),
            "");
}

TEST_P(Shields, DoNotSayThatTheLabelNeverHeldAfterABadStart) {
  EXPECT_THAT(run_script(context, std::string(kDrift) + "let r = synthesize(Drift, x > 0" + kSmall +
                                      "print(r.verdict, r.stopped)"),
              AllOf(HasSubstr("unsafe no trace that starts well"),
                    HasSubstr("some traces start with a violation")));
}

TEST_P(Shields, KeepToATimeLimit) {
  EXPECT_THAT(
      run_script(context,
                 "import heater\nprint(synthesize(Heater, uncomfortable, time_limit = 0, "
                 "max_traces = 200))"),
      AllOf(HasSubstr("the time limit of 0 s was reached"), HasSubstr("unsafe: broken at step")));
}

TEST(ShieldProgress, IsShownAndAnInterruptGivesTheBestSoFar) {
  Context context;
  std::string status;
  context.progress = [&](const std::optional<Progress>& progress) {
    if (!progress || !::testing::Value(progress->status, ::testing::ContainsRegex(
                                                             "best freedom.*last counterexample")))
      return;
    status = progress->status;
    context.interrupted = true;
  };
  std::string printed;
  script::Session session(context, {.output = [&](std::string_view text) { printed += text; }});
  EXPECT_THROW(session.run(std::make_shared<Source>(
                   Source{"test.stl", "import cartpole\nsynthesize(CartPole, fallen)"})),
               Interrupted);
  EXPECT_THAT(status, AllOf(HasSubstr("attempt 1"), HasSubstr(" at step ")));
  EXPECT_THAT(printed, AllOf(HasSubstr("stopped: interrupted"), HasSubstr("0 violations in"),
                             HasSubstr("unknown: unbroken")));
}

TEST(ShieldTargets, CartPoleGetsLinearFormsThatAFreshAttackDoesNotBreak) {
  Context context;
  EXPECT_EQ(run_faults(context, R"(
import cartpole
label lost = abs(x) > 2.4 or abs(angle) > 0.20944
let r = synthesize(CartPole, lost, max_traces = 15_000, attempts = 1)
assert(len(r.causes) <= 4 and r.assessment.freedom > 0.75)
assert(assess(CartPole, lost, r.controller, agents = "hostile", traces = 1000).violations == 0)
)"),
            "");
}

TEST(ShieldTargets, AlikeControlsShareTheirRulesPastTheLimitOnCombinations) {
  Context context;
  EXPECT_EQ(run_faults(context, R"(
system Bins {
  state level[20]: real = uniform(0, 1)
  control empty[20]: {0, 1}
  noise added[20] = uniform(0, 1)
  next level[i in 0..19] = (1 - empty[i]) * level[i] + added[i]
}
label spilt = any([level[i] > 4 for i in 0..19])
let r = synthesize(Bins, spilt, max_traces = 5_000, attempts = 1)
assert(len(r.causes) == 20 and verify(Bins, spilt, r.controller).safe and r.assessment.freedom_per_control > 0.97)
)"),
            "");
}

TEST(ShieldTargets, AnOutsideSimulatorIsUsedFrugally) {
  Context context;
  EXPECT_THAT(run_script(context, R"(
system Greenhouse {
  state temperature: real in 5..40
  control heater: {0, 1}
  control vent: {"closed", "open"}
  command ["python3", "examples/outside/greenhouse.py"]
}
label harmful = temperature < 15 or temperature > 28
let r = synthesize(Greenhouse, harmful, traces = 5, max_traces = 40)
assert(r.verdict == "unknown" and r.simulator_steps in 1..60_000 and r.simulated_steps > 100 * r.simulator_steps)
assert(assess(Greenhouse, harmful, r.controller, agents = "hostile", traces = 40, steps = 200).violations == 0)
print(r)
)"),
              HasSubstr("the simulator took"));
}

/// Of any shape that the search can make, over the first site.
control::Rule some_rule(const control::Layout& layout, control::Random& random) {
  const control::Site& site =
      layout.families()[random.below(layout.families().size())].sites.front();
  const std::size_t control = random.among(layout.groups()[site.group].controls);
  const std::size_t last = layout.controls()[control].members.size() - 1;
  const std::size_t cut = random.below(last);
  control::Rule rule{.ranges = {random.chance(0.5) ? control::ControlRange{control, 0, cut}
                                                   : control::ControlRange{control, cut + 1, last}},
                     .merges_repeats = false};
  for (std::size_t conditions = 1 + random.below(2); conditions > 0; --conditions) {
    control::Inequality& condition = rule.conditions.emplace_back();
    for (std::size_t terms = 1 + random.below(2); terms > 0; --terms) {
      condition.terms.push_back({random.among(site.features), random.chance(0.5) ? 1.0 : -0.5});
    }
    condition.threshold = static_cast<double>(random.below(4)) / 2;
    condition.is_strict = random.chance(0.5);
  }
  if (last > 4 && random.chance(0.5)) {
    rule.ranges = {{control, 0, last}};
    rule.slope = random.chance(0.5) ? 0.25 : -0.5;
  }
  return rule;
}

TEST_P(Shields, AllowAsATableWhatTheirCausesDo) {
  for (const std::string controls :
       {"control u: -5..5\n let push = u / 2",
        "control u: {0, 1, 3}\n control v: {0, 1}\n let push = u - v"}) {
    const DeclaredPlant plant(
        context, "system Plant {\n state x: real = uniform(-2, 2)\n state n: int in -3..3 = 0\n " +
                     controls +
                     "\n noise w = choice(-3..3)\n next x = 0.5 * x + 0.3 * push\n next n = "
                     "w\n}\nlet plant = Plant\nlabel bad = x > 99\n");
    const control::Problem problem{plant.system, plant.bad, {}};
    const control::Layout layout(context, problem);
    control::Budget budget(context);
    control::Runner by_table(context, budget, problem.system, layout.loop(problem.system), 0,
                             layout.groups(), layout.table_features());
    control::Random random(1);
    for (int i = 0; i < 12; ++i) {
      const control::Shield shield{some_rule(layout, random), some_rule(layout, random)};
      const std::vector<control::Run> runs{{{{control::Agent{.key = random.bits()}, 60}}}};
      const std::vector<control::RunResult> results =
          by_table.run(layout.table(shield), runs, {.keeps_rows = true});
      const data::Dataset trace = by_table.traces(results, by_table.loop().first_noise + 1);

      const ir::Controller controller = problem.controller(context.graph, layout.causes(shield));
      const auto met =
          data::verdicts(context, trace, context.graph.any_of(controller.forbidden())).count();
      EXPECT_EQ(met, results[0].dead_ends) << "it takes a forbidden control only at a dead end";
      double allowed = 0;
      for (std::int64_t number = 0; number < controller.combinations(); ++number) {
        std::unordered_map<ir::NodeId, ir::NodeId> samples;
        for (std::size_t j = 0; const double value : controller.combination(number)) {
          samples.emplace(context.graph.signal(controller.controls[j++].name),
                          context.graph.number(value));
        }
        const ir::NodeId forbids =
            ir::suppose(context.graph, context.graph.any_of(controller.forbidden()), samples);
        allowed += static_cast<double>(60 - data::verdicts(context, trace, forbids).count());
      }
      EXPECT_NEAR(results[0].freedom, allowed / controller.full_freedom(), 1e-9) << controls << i;
    }
  }
}

}  // namespace
}  // namespace forestl::testing

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <memory>
#include <numeric>
#include <random>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "compiler/sema/declared.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/script/session.hpp"
#include "runtime/simulate/exact_sum.hpp"
#include "runtime/simulate/simulate.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

/// With the signals of `Generator`.
constexpr const char* kPlant = R"(
system Plant(chance = 0) {
  state x, y: real = normal(0, 2)
  state mode: {"idle", "run"} = "idle"
  control p: {0, 1}
  control q: 0..40
  noise kick = normal(0, 1)
  noise turn = choice({"idle", "run"})
  noise stop = bernoulli(chance)
  output effort = p * q + kick
  next x = 3 * sin(y + step) + kick + delay(x, 3) / 4
  next y = max(-5, min(exp(x / 4) * cos(x) + q % 3 - p, 5))
  next mode = if once[70,70] (x > 1) then "run" else turn
  done stop == 1
}
let lasting = Plant
let ending = Plant(chance = 0.02)
)";

ir::System system_of(Context& context, const std::string& script, const std::string& name) {
  script::Session session(context, {});
  session.run(std::make_shared<const Source>("plant", script));
  return session.value(session.scope().find(name)->slot).as<sema::System>().model;
}

auto figures(const simulation::Outcome& it) {
  return std::tuple(it.steps, it.violations, it.first_step_violations, it.violating_traces,
                    it.allowed, it.dead_ends, it.overrides);
}

TEST(LoopsInLanes, GiveTheBytesOfTheInterpreter) {
  Context context(engine::Kind::Jit);
  ir::Graph& graph = context.graph;
  Formulas make(graph);
  for (std::uint64_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    Generator generate(seed);
    const ir::System system = system_of(context, kPlant, seed % 2 == 0 ? "lasting" : "ending");
    std::vector<ir::NodeId> causes;
    for (const ir::NodeId control : {make.is("p", 0), make.is("p", 1), make.above("q", 7.5)}) {
      causes.push_back(make.prev(make.both(control, generate.formula(graph, 1))));
    }
    const ir::Controller controller =
        ir::make_controller(graph, causes, system.signals(), system.name,
                            seed % 4 < 2 ? ir::Fallback::Random : ir::Fallback::Fewest);
    const ir::Policy policy{"policy",
                            {{"p", {ir::Distribution::Kind::Bernoulli, {graph.number(0.3)}}}}};
    const ir::NodeId label = generate.formula(graph, 2);
    const simulation::Experiment experiment{.system = system,
                                            .policy = seed % 3 == 0 ? &policy : nullptr,
                                            .controller = &controller,
                                            .traces = 19,
                                            .steps = 90,
                                            .seed = seed,
                                            .most_lanes = 4 << seed % 3};
    const auto run = [&](engine::Kind kind) {
      context.engine.switch_to(kind);
      return std::pair(simulation::simulate(context, experiment),
                       simulation::observe(context, experiment, label));
    };
    const auto [expected, expected_outcome] = run(engine::Kind::Interp);
    const auto [traces, outcome] = run(engine::Kind::Jit);
    EXPECT_EQ(figures(outcome), figures(expected_outcome));
    ASSERT_EQ(traces.starts, expected.starts);
    EXPECT_EQ(traces.rows() < 19 * 90, seed % 2 == 1);
    for (std::size_t i = 0; i < traces.columns.size(); ++i) {
      EXPECT_EQ(std::memcmp(traces.columns[i].samples.data(), expected.columns[i].samples.data(),
                            traces.rows() * sizeof(double)),
                0)
          << traces.columns[i].signal.name;
    }
  }
}

FORESTL_ON_BOTH_ENGINES(LoopInLanes);

/// What `name` starts as in each trace.
std::vector<double> starts(Context& context, const ir::System& system, const char* name) {
  return simulation::simulate(context, {.system = system, .traces = 16, .steps = 1})
      .find(name)
      ->samples;
}

TEST_P(LoopInLanes, BlamesTheFirstTraceWithAFaultThoughALaterOneHasItSooner) {
  const ir::System system = system_of(context, R"(
system Climb {
  state pace: real = choice(0..20)
  state x: real in 0..100 = 0
  next pace = pace
  next x = x + pace
}
let plant = Climb)",
                                      "plant");
  const std::vector<double> paces = starts(context, system, "pace");
  const auto first = std::ranges::find_if(paces, [](double pace) { return pace > 0; });
  ASSERT_LT(*first, std::ranges::max(paces));
  const double step = std::floor(100 / *first) + 1;
  const simulation::Experiment experiment{
      .system = system, .traces = 16, .steps = 200, .most_lanes = 16};
  EXPECT_THAT(
      [&] { simulation::simulate(context, experiment); },
      ::testing::ThrowsMessage<Error>(HasSubstr(fmt::format(
          "`x` became {} in trace {} at step {}", step * *first, first - paces.begin(), step))));
}

TEST_P(LoopInLanes, ATraceThatHasEndedHasNoFaultWhileOthersGoOn) {
  const ir::System system = system_of(context, R"(
system Count {
  state left: int in 0..40000 = choice({0, 7, 40000})
  next left = left - 1
  done left == 0
}
let plant = Count)",
                                      "plant");
  const std::vector<double> lefts = starts(context, system, "left");
  ASSERT_THAT(lefts, ::testing::IsSupersetOf({0, 7, 40'000}));
  const simulation::Outcome outcome = simulation::observe(
      context, {.system = system, .traces = 16, .steps = 100'000, .most_lanes = 8},
      Formulas(graph).is("left", 0));
  EXPECT_EQ(outcome.steps, std::accumulate(lefts.begin(), lefts.end(), 16.0));
  EXPECT_EQ(outcome.violations, 16);
  EXPECT_EQ(outcome.first_step_violations, std::ranges::count(lefts, 0));
}

TEST_P(LoopInLanes, HasStackForTheLargestTables) {
  context.threads = 2;
  EXPECT_EQ(run_script(context, R"(
system S {
  state x: real = 3
  control u[32]: {0, 1}
  next x = x
  done true
}
policy eager { u[i in 0..31] = 1 }
let few = controller(S, [prev (sum([u[i + j] for i in 0..15]) > x) for j in {0, 16}])
print(assess(S, x > 4, few, traces = 16, steps = 20000, policy = eager).overrides))"),
            "1\n");
}

TEST_P(LoopInLanes, ACandidateOfAKnownShapeCompilesNothingAndHasItsOwnResult) {
  // The first candidate's numbers are all equal, which must not become part of its shape.
  const std::string script = R"(import traffic
fn shield(a, b, c) = controller(Traffic, [prev (u0 == 0 and c * x3 > a), prev (u1 < c and x4 > b)])
)";
  const auto compilations = [&] {
    const std::vector<engine::Compilation> rows = context.engine.compilations();
    return std::ranges::find(rows, "closed loop of Traffic", &engine::Compilation::name)->times;
  };
  std::vector<std::string> results;
  for (const std::string numbers : {"1, 1, 1", "10, 7, 1", "5, 12, 0.5", "10, 7, -1"}) {
    const std::string text =
        script + "print(assess(Traffic, congested, shield(" + numbers + "), traces = 20))";
    Context fresh(GetParam());
    const std::string result = run_script(context, text);
    EXPECT_EQ(result, run_script(fresh, text));
    EXPECT_THAT(results, ::testing::Not(::testing::Contains(result)));
    results.push_back(result);
    EXPECT_EQ(compilations(), 1);
  }
}

TEST_P(LoopInLanes, AShapeIsCompiledOnceMoreWhenItsRunsAddUp) {
  const auto compilations_after = [&](const std::string& script, const std::string& name) {
    EXPECT_EQ(run_faults(context, script), "");
    const std::vector<engine::Compilation> rows = context.engine.compilations();
    return std::ranges::find(rows, "closed loop of " + name, &engine::Compilation::name)->times;
  };
  const std::string traffic = R"(import traffic
fn sample() = text(assess(Traffic, congested, traces = 1_000, seed = 1))
let first = sample()
)";
  EXPECT_EQ(compilations_after(traffic, "Traffic"), 1);
  EXPECT_EQ(
      compilations_after(traffic + "assert(all([sample() == first for i in 1..3]))", "Traffic"), 2);

  // Each step tries the cause on 51 values, so a tenth of those steps will do.
  const std::string dosing = R"(import dosing
let shield = controller(Dosing, prev (level + valve / 10 > 90))
assert(all([assess(Dosing, overfull, shield, traces = 100).violations == 0 for i in 1..5]))
)";
  EXPECT_EQ(compilations_after(dosing, "Dosing"), 2);
}

TEST(ExactSum, DoesNotDependOnTheOrderOfItsTerms) {
  std::mt19937_64 random(1);
  std::vector<double> terms{0, 5e-324};
  while (terms.size() < 1000) terms.push_back(std::exponential_distribution(1e-3)(random));
  simulation::ExactSum forwards;
  simulation::ExactSum backwards;
  simulation::ExactSum rest;
  long double plain = 0;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    forwards.add(terms[i]);
    (i % 3 == 0 ? rest : backwards).add(terms[terms.size() - 1 - i]);
    plain += terms[i];
  }
  backwards.add(rest);
  EXPECT_EQ(forwards.value(), backwards.value());
  EXPECT_DOUBLE_EQ(forwards.value(), static_cast<double>(plain));
}

TEST(ExactSum, KeepsTheSmallestNumbers) {
  simulation::ExactSum sum;
  sum.add(5e-324);
  sum.add(1e-323);
  EXPECT_EQ(sum.value(), 1.5e-323);
}

}  // namespace
}  // namespace forestl::testing

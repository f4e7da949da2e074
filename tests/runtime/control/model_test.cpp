#include "runtime/control/shield/model/model.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/ir/rewrite.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/simulate/simulate.hpp"
#include "tests/runtime/control/declared_plant.hpp"
#include "tests/support/engines.hpp"

namespace forestl::control {
namespace {

using ::testing::AllOf;
using ::testing::DoubleNear;
using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

class FitModel : public testing::OnBothEngines {
 protected:
  ir::System declared(const std::string& script) {
    return testing::DeclaredPlant(context, script).system;
  }
  ir::System plant(const std::string& lines) {
    return declared("system Plant {\n" + lines + "\n}\nlet plant = Plant");
  }

  data::Dataset runs_of(const ir::System& system, std::int64_t traces, std::int64_t steps) {
    return simulation::simulate(context, {.system = system, .traces = traces, .steps = steps});
  }

  /// The fit sees no more of `system` than it would of an outside simulator.
  void fit(ir::System system, const data::Dataset& runs) {
    system.noises.clear();
    for (ir::State& state : system.states) state.next.reset();
    model = fit_model(context, system, runs);
    EXPECT_TRUE(model.command.empty());
  }
  void fit(const ir::System& system) { fit(system, runs_of(system, 100, 30)); }

  /// The largest error of one step of `runs`, with each noise at the middle of its range.
  double worst_error(std::size_t state, const data::Dataset& runs) {
    std::unordered_map<ir::NodeId, ir::NodeId> middles;
    for (std::size_t i = 0; i < model.noises.size(); ++i) {
      if (model.noises[i].distribution.kind != ir::Distribution::Kind::Uniform) continue;
      const std::vector<double> ends = numbers(model.noises[i].distribution);
      middles.emplace(graph.signal(model.noises[i].name), graph.number((ends[0] + ends[1]) / 2));
    }
    const std::vector<double> predicted =
        data::Evaluator(context, runs)
            .values(ir::substitute(graph, *model.states[state].next, middles));
    const std::vector<double>& actual = runs.find(model.states[state].signal.name)->samples;
    double worst = 0;
    for (std::size_t trace = 0; trace < runs.traces(); ++trace) {
      for (std::size_t row = runs.starts[trace] + 1; row < runs.starts[trace + 1]; ++row) {
        worst = std::max(worst, std::abs(actual[row] - predicted[row - 1]));
      }
    }
    return worst;
  }

  std::vector<double> numbers(const ir::Distribution& distribution) {
    std::vector<double> values;
    for (const ir::NodeId node : distribution.arguments) values.push_back(graph[node].number);
    return values;
  }
  double noise_width() {
    const std::vector<double> ends = numbers(model.noises.at(0).distribution);
    return ends[1] - ends[0];
  }
  std::string equation(std::size_t state) { return ir::print(graph, *model.states[state].next); }

  ir::System model;
};
FORESTL_INSTANTIATE(FitModel);

TEST_P(FitModel, FollowsAnOutsideCartPoleBeyondItsRuns) {
  const ir::System outside = plant(R"(period 20ms
state x, v, angle, spin: real
control push: {0, 1}
command ["python3", "examples/outside/cartpole.py"])");
  const data::Dataset runs = runs_of(outside, 200, 500);
  EXPECT_LT(runs.longest_trace(), 500);
  fit(outside, runs);
  EXPECT_EQ(model.period, outside.period);
  EXPECT_THAT(numbers(model.states[0].initial),
              ElementsAre(DoubleNear(-0.054, 0.003), DoubleNear(0.054, 0.003)));

  ir::System wide = declared("import cartpole\nlet plant = CartPole");
  for (std::size_t i = 0; const double limit : {2.6, 3.0, 0.25, 3.0}) {
    wide.states[i++].initial.arguments = {graph.number(-limit), graph.number(limit)};
  }
  const data::Dataset steps = runs_of(wide, 2000, 2);
  for (std::size_t state = 0; state < 4; ++state) {
    EXPECT_LT(worst_error(state, steps), state % 2 == 0 ? 1e-12 : 5e-4) << equation(state);
    EXPECT_EQ(ir::length(graph, *model.states[state].next), 0);
    EXPECT_LT(graph.reachable(*model.states[state].next).size(), 70);
  }
}

TEST_P(FitModel, SeesThroughTheClampsOfTheGreenhouse) {
  const ir::System outside = plant(R"(state temperature: real in 5..40
control heater: {0, 1}
control vent: {"closed", "open"}
command ["python3", "examples/outside/greenhouse.py"])");
  const data::Dataset runs = runs_of(outside, 30, 100);
  ASSERT_GT(std::ranges::count(runs.find("temperature")->samples, 40), 100);
  fit(outside, runs);
  EXPECT_NEAR(noise_width(), 1, 0.1) << equation(0);
  EXPECT_LT(worst_error(0, runs), 0.56);
  EXPECT_THAT(equation(0), Not(HasSubstr("delay")));
}

TEST_P(FitModel, FindsTheLagOfTheHeater) {
  fit(declared("import heater\nlet plant = Heater(lag = 3)"));
  EXPECT_THAT(equation(0), AllOf(HasSubstr("delay(heat, 3)"), Not(HasSubstr("delay(temperature"))));
  EXPECT_NEAR(noise_width(), 0.2, 0.02);
}

TEST_P(FitModel, FindsAQueueThatStartsEmptyAndAHiddenSpeed) {
  fit(
      plant("state x: real = 0\ncontrol u: {0, 1}\n"
            "next x = x - 0.5 + (if once[2,2] (u == 1) then 1 else 0)"));
  EXPECT_TRUE(model.noises.empty()) << equation(0);
  fit(
      plant("state x: real = uniform(0, 1)\ncontrol u: -3..3\n"
            "next x = 1.9 * x - 0.95 * delay(x) + u"));
  EXPECT_TRUE(model.noises.empty()) << equation(0);
}

TEST_P(FitModel, IgnoresAnOutlierAndFindsAnUndeclaredClamp) {
  const ir::System system =
      plant("state x: real = uniform(0, 3)\ncontrol u: {-1, 1}\nnext x = max(0.9 * x + u, 0)");
  data::Dataset runs = runs_of(system, 100, 30);
  const data::Dataset clean = runs;
  runs.columns[2].samples[29] = 1e4;
  fit(system, runs);
  EXPECT_TRUE(model.noises.empty());
  EXPECT_LT(worst_error(0, clean), 1e-9) << equation(0);
}

TEST_P(FitModel, KeepsEachKindOfStateToItsValues) {
  const ir::System system = plant(R"(state count: int in 0..20 = choice(5..15)
state on: bool = false
state gear: {1, 2, 5} = 1
state half: {0, 0.5, 1} = 0
state mode: {"idle", "busy"} = "idle"
state sky: {"sun", "rain", "snow"} = choice({"sun", "rain"})
state fixed: real = 7
control u: {0, 1}
noise drift = choice({0, 1})
noise weather = choice({"sun", "rain"})
output double = 2 * count
next count = clamp(count + 3 * u - 1 - drift, 0, 20)
next on = u == 1
next gear = if u == 1 then 5 else if on then 2 else 1
next half = u / 2
next mode = if u == 1 then "busy" else "idle"
next sky = weather
next fixed = fixed
done count == 20 and on)");
  const data::Dataset runs = runs_of(system, 100, 30);
  fit(system, runs);
  ASSERT_EQ(model.noises.size(), 2);
  EXPECT_EQ(worst_error(0, runs), 1);
  for (const std::size_t exact : {1, 2, 3, 4, 6}) EXPECT_EQ(worst_error(exact, runs), 0) << exact;
  const data::Dataset made = runs_of(model, 100, 30);
  EXPECT_LT(made.rows(), 3000);
  EXPECT_NE(made.find("double"), nullptr);
  EXPECT_THAT(made.find("sky")->samples, Each(Not(ir::text_code("snow"))));
}

TEST_P(FitModel, StaysFiniteWhereTheSystemRunsAway) {
  const ir::System system = plant(R"(state x: real = uniform(-1, 1)
control u: {-1, 1}
next x = x + 0.1 * (x * x * x + u))");
  fit(system, runs_of(system, 200, 4));
  EXPECT_THAT(runs_of(model, 5, 3000).find("x")->samples, Each(DoubleNear(0, 1000)));
}

TEST_P(FitModel, MakesDoWithHardlyAnyRows) {
  const ir::System system = declared("import heater\nlet plant = Heater");
  for (const std::int64_t steps : {1, 2, 3, 6}) {
    fit(system, runs_of(system, 1, steps));
    EXPECT_EQ(runs_of(model, 2, 100).rows(), 200);
  }
}

}  // namespace
}  // namespace forestl::control

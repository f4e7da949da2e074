#include "runtime/simulate/simulate.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <numeric>

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/naive.hpp"

namespace forestl::testing {
namespace {

using ir::NodeId;
using ir::Op;
using Kind = ir::Distribution::Kind;
using simulation::simulate;

FORESTL_ON_BOTH_ENGINES(Simulation);

/// The signals of `Generator`, with p and q as controls and the rest as noise.
ir::System noisy_system(ir::Graph& graph) {
  const auto control = [](const char* name) {
    return ir::Signal{name, ir::SignalType::Int, ir::Role::Control, 0, 1, {0, 1}};
  };
  ir::System system{.name = "Noisy", .controls = {control("p"), control("q")}};
  const auto add = [&](const ir::Signal& signal, const ir::Distribution& distribution) {
    system.noises.push_back({"new_" + signal.name, distribution});
    system.states.push_back({signal, distribution, graph.signal("new_" + signal.name)});
  };
  add({"x"}, {Kind::Uniform, {graph.number(-3), graph.number(5)}});
  add({"y"}, {Kind::Normal, {graph.number(1), graph.number(2)}});
  add({.name = "mode",
       .type = ir::SignalType::Text,
       .members = {ir::text_code("idle"), ir::text_code("run")},
       .texts = {"idle", "run"}},
      {Kind::Choice, {graph.text("idle"), graph.text("run")}, {graph.number(1), graph.number(3)}});
  return system;
}

NodeId is(ir::Graph& graph, const char* control, std::size_t value) {
  return graph.binary(Op::Equal, graph.signal(control), graph.number(static_cast<double>(value)));
}

std::vector<NodeId> random_causes(ir::Graph& graph, Generator& generate, std::int64_t least_hold) {
  std::vector<NodeId> causes;
  for (std::size_t count = 2 + generate.below(4); count > 0; --count) {
    const NodeId control = is(graph, count % 2 == 0 ? "p" : "q", generate.below(2));
    const ir::Interval window{1, least_hold + static_cast<std::int64_t>(generate.below(2))};
    const NodeId held = graph.temporal(Op::Historically, window, control);
    causes.push_back(graph.binary(Op::And, held, graph.prev(generate.formula(graph, 1))));
  }
  return causes;
}

double mean(const data::Dataset& dataset, const char* name) {
  const std::vector<double>& samples = dataset.find(name)->samples;
  return std::accumulate(samples.begin(), samples.end(), 0.0) / static_cast<double>(samples.size());
}

TEST_P(Simulation, DrawsFromTheDeclaredDistributions) {
  const ir::System system = noisy_system(graph);
  const data::Dataset dataset = simulate(context, {.system = system, .traces = 400});
  EXPECT_NEAR(mean(dataset, "x"), 1, 0.05);
  EXPECT_NEAR(mean(dataset, "y"), 1, 0.05);
  EXPECT_NEAR(mean(dataset, "p"), 0.5, 0.01);
  const auto share = [&](NodeId label) {
    const auto outcome = simulation::observe(context, {.system = system, .traces = 400}, label);
    EXPECT_EQ(outcome.violations, std::ranges::count(naive_verdicts(graph, label, dataset), true));
    return static_cast<double>(outcome.violations) / 40'000;
  };
  EXPECT_NEAR(share(graph.binary(Op::Greater, graph.signal("y"), graph.number(3))), 0.1587, 0.01);
  EXPECT_NEAR(share(graph.binary(Op::Equal, graph.signal("mode"), graph.text("run"))), 0.75, 0.01);
  EXPECT_NEAR(share(graph.binary(Op::And, is(graph, "p", 1), is(graph, "q", 1))), 0.25, 0.01);
}

TEST(SimulationSeed, GivesTheSameSamplesOnAnyEngineAndThreadCount) {
  const auto run = [](engine::Kind kind, int threads, std::uint64_t seed) {
    Context context(kind);
    context.threads = threads;
    const ir::System system = noisy_system(context.graph);
    Generator generate(1);
    const ir::Controller controller = ir::make_controller(
        context.graph, random_causes(context.graph, generate, 1), system.signals(), "it");
    std::vector<std::vector<double>> columns;
    for (const auto& column :
         simulate(context, {system, nullptr, &controller, 700, 100, seed}).columns) {
      columns.push_back(column.samples);
    }
    return columns;
  };
  const auto expected = run(engine::Kind::Jit, 1, 7);
  EXPECT_TRUE(run(engine::Kind::Interp, 3, 7) == expected);
  EXPECT_FALSE(run(engine::Kind::Jit, 1, 8) == expected);
}

/// For each combination of p and q, how many causes it would meet one step after `row`.
std::vector<int> causes_met(const ir::Graph& graph, const std::vector<NodeId>& causes,
                            data::Dataset dataset, std::size_t row) {
  std::vector<int> met;
  for (const double p : {0, 1}) {
    for (const double q : {0, 1}) {
      dataset.columns[5].samples[row] = p;
      dataset.columns[6].samples[row] = q;
      met.push_back(static_cast<int>(std::ranges::count_if(causes, [&](NodeId cause) -> bool {
        return naive_verdicts(graph, cause, dataset)[row + 1];
      })));
    }
  }
  return met;
}

TEST_P(Simulation, MeetsNoCauseWhileAControlIsAllowedAndElseTheFewest) {
  const ir::System system = noisy_system(graph);
  Generator generate(2);
  int dead_ends = 0;
  for (std::uint64_t round = 0; round < 30; ++round) {
    const bool fewest = round % 2 == 0;
    const std::vector<NodeId> causes = random_causes(graph, generate, 1);
    const ir::Controller controller =
        ir::make_controller(graph, causes, system.signals(), "it",
                            fewest ? ir::Fallback::Fewest : ir::Fallback::Random);
    const data::Dataset dataset = simulate(context, {system, nullptr, &controller, 1, 25, round});
    for (std::size_t row = 0; row + 1 < dataset.rows(); ++row) {
      const std::vector<int> met = causes_met(graph, causes, dataset, row);
      const int least = std::ranges::min(met);
      const double taken = 2 * dataset.find("p")->samples[row] + dataset.find("q")->samples[row];
      dead_ends += least > 0 ? 1 : 0;
      if (least > 0 && !fewest) continue;
      ASSERT_EQ(met[static_cast<std::size_t>(taken)], least)
          << ir::print(graph, graph.any_of(causes));
    }
  }
  EXPECT_GT(dead_ends, 0);
}

TEST_P(Simulation, CausesThatHoldAControlForTwoStepsLeaveNoDeadEnd) {
  const ir::System system = noisy_system(graph);
  Generator generate(3);
  for (std::uint64_t round = 0; round < 20; ++round) {
    const std::vector<NodeId> causes = random_causes(graph, generate, 2);
    const ir::Controller controller = ir::make_controller(graph, causes, system.signals(), "it");
    const data::Dataset dataset = simulate(context, {system, nullptr, &controller, 1, 300, round});
    const std::vector<bool> met = naive_verdicts(graph, graph.any_of(causes), dataset);
    // The proposition needs one step of history, so it says nothing of the first control.
    ASSERT_EQ(std::count(met.begin() + 2, met.end(), true), 0);
  }
}

TEST_P(Simulation, NamesTheTraceAndStepAtWhichAStateLeavesItsRange) {
  const auto failure = [&](NodeId next) {
    const ir::State level{
        {.name = "level", .low = 0, .high = 3}, {Kind::Exactly, {graph.number(0)}}, next};
    try {
      simulate(context, {ir::System{.name = "Tank", .states = {level}}});
    } catch (const Error& error) {
      return render(error);
    }
    return std::string();
  };
  const NodeId level = graph.signal("level");
  EXPECT_EQ(failure(graph.binary(Op::Add, level, graph.number(1))),
            "error: the state `level` became 4 in trace 0 at step 4\n"
            "  hint: it must be a finite number in 0..3\n");
  EXPECT_THAT(
      failure(graph.binary(Op::Min, graph.binary(Op::Divide, level, level), graph.number(3))),
      ::testing::HasSubstr("became NaN in trace 0 at step 1"));
}

}  // namespace
}  // namespace forestl::testing

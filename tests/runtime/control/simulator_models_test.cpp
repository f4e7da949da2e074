// What `synthesize` makes of a simulator that has few states, or that only flags its events.
#include <gtest/gtest.h>

#include <random>

#include "compiler/ir/print.hpp"
#include "compiler/sema/formula.hpp"
#include "runtime/control/shield/model/label_fit.hpp"
#include "runtime/simulate/simulator.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using simulation::Answer;

/// Cells on a ring, in a scrambled order that no smooth equation fits. A jump skips a cell, and now
/// and then two. It cuts a trace off after `limit` steps.
class Ring final : public simulation::Simulator {
 public:
  Ring(double slip, int limit) : slip_(slip), limit_(limit) {}

  Answer reset(std::uint64_t seed, std::span<const double> /*start*/) override {
    bits_.seed(seed);
    place_ = steps_ = 0;
    return answer();
  }
  Answer step(std::span<const double> controls) override {
    const bool jumps = controls.front() == 1;
    const bool slips = std::bernoulli_distribution(slip_)(bits_);
    place_ = (place_ + (jumps ? 2 + (slips ? 1 : 0) : 1)) % kCells;
    ++steps_;
    return answer();
  }

 private:
  static constexpr int kCells = 11;

  Answer answer() const {
    const bool has_fallen = place_ == 6;
    return {.state = {static_cast<double>(place_ * 4 % kCells), has_fallen ? 1.0 : 0.0},
            .is_done = has_fallen || steps_ == limit_,
            .is_truncated = !has_fallen && steps_ == limit_};
  }

  double slip_;
  int limit_;
  std::mt19937_64 bits_;
  int place_ = 0;
  int steps_ = 0;
};

class SimulatorModels : public OnBothEngines {
 protected:
  /// The cells at which the shield forbids a walk, and those at which it forbids a jump.
  std::string forbidden_on_ring(double slip, int limit, std::uint64_t seed) {
    context.hosted_simulators[{"ring"}] = [=] { return std::make_unique<Ring>(slip, limit); };
    return run_script(context, R"(
        system Ring {
          state cell: int
          state fallen: bool
          control jump: {0, 1}
          command ["ring"]
        }
        let found = synthesize(Ring, fallen, ignore = fallen, max_traces = 100)
        let runs = simulate(Ring, controller = found.controller, traces = 200, steps = 30)
        fn never(u) = [c for c in 0..10 if count(runs, cell == c) > 0 and
                                           count(runs, cell == c and jump == u) == 0]
        print(found.verdict, count(runs, fallen), never(0), never(1)))",
                      {.seed = seed});
  }

  /// On one trace, in which `x` and `y` are uniform and `flag` is what `event` makes of them.
  std::string fitted(const std::function<bool(double, double)>& event, const std::string& label) {
    const ir::System system{
        .states = {{{"x"}}, {{"y"}}, {{.name = "flag", .type = ir::SignalType::Bool}}}};
    data::Dataset runs{.starts = {0, 4'000}};
    for (const ir::State& state : system.states) runs.columns.push_back({state.signal});
    std::mt19937_64 bits(1);
    for (std::size_t row = 0; row < runs.rows(); ++row) {
      const auto x = static_cast<double>(bits() % 20);
      const auto y = static_cast<double>(bits() % 20);
      runs.columns[0].samples.push_back(x);
      runs.columns[1].samples.push_back(y);
      runs.columns[2].samples.push_back(event(x, y) ? 1 : 0);
    }
    const control::Problem problem{system, graph.as_formula(sema::parse_formula(graph, label))};
    return ir::print(graph, control::fit_label(context, problem, runs));
  }
};
FORESTL_INSTANTIATE(SimulatorModels);

// The hole is the place 6. The places 3, 4 and 5 are the cells 1, 5 and 9.
TEST_P(SimulatorModels, OfFewStatesGiveTheLargestShield) {
  for (const std::uint64_t seed : {1, 2, 3}) {
    EXPECT_EQ(forbidden_on_ring(0, 50, seed), "unknown 0 [9] [5]\n");
    EXPECT_EQ(forbidden_on_ring(0.05, 50, seed), "unknown 0 [9] [1, 5]\n");
  }
}

TEST_P(SimulatorModels, AreTrustedWhereCautionLeavesNoShield) {
  // Some cells are reached only as the trace is cut off, so their moves stay unknown.
  EXPECT_EQ(forbidden_on_ring(0, 3, 1), "unknown 0 [] [5]\n");
}

TEST_P(SimulatorModels, PutThresholdsInThePlaceOfAFlag) {
  EXPECT_EQ(fitted([](double x, double y) { return x > 16 || y < 2; }, "flag"), "x > 16 or y < 2");
  EXPECT_EQ(fitted([](double x, double y) { return x > 16 && y < 5; }, "y > 18 or flag"),
            "y > 18 or (x > 16 and y < 5)");
}

TEST_P(SimulatorModels, KeepAFlagThatNoThresholdsTell) {
  std::mt19937_64 bits(2);
  EXPECT_EQ(fitted([&](double, double) { return bits() % 10 == 0; }, "flag"), "flag");
}

}  // namespace
}  // namespace forestl::testing

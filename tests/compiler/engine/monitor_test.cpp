#include "compiler/engine/monitor.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/data/evaluate.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/naive.hpp"

namespace forestl::testing {
namespace {

using ir::NodeId;
using ir::Op;

FORESTL_ON_BOTH_ENGINES(Monitors);

template <class Result>
std::vector<Result> stepped(Context& context, const data::Dataset& dataset, NodeId formula) {
  const engine::StepMonitor<Result> monitor(context.engine, context.graph, formula);
  std::vector<Result> results;
  std::vector<double> samples;
  for (std::size_t trace = 0; trace < dataset.traces(); ++trace) {
    engine::MonitorState state = monitor.start();
    for (std::size_t row = dataset.starts[trace]; row < dataset.starts[trace + 1]; ++row) {
      samples.clear();
      for (const auto& name : monitor.signals())
        samples.push_back(dataset.find(name)->samples[row]);
      results.push_back(monitor.step(state, samples.data()));
    }
  }
  return results;
}

std::vector<bool> unpacked(const data::Truth& truth) {
  std::vector<bool> verdicts;
  for (std::size_t row = 0; row < truth.rows(); ++row) verdicts.push_back(truth[row]);
  EXPECT_EQ(truth.count(), std::ranges::count(verdicts, true)) << "spare bits are set";
  return verdicts;
}

TEST_P(Monitors, StepFormEqualsTheDefinitions) {
  Generator generate(1);
  for (int round = 0; round < 250; ++round) {
    const NodeId formula = generate.formula(graph, 1 + round % 3);
    const data::Dataset dataset = generate.dataset();
    ASSERT_EQ(stepped<bool>(context, dataset, formula), naive_verdicts(graph, formula, dataset))
        << ir::print(graph, formula);
  }
}

TEST_P(Monitors, RobustnessEqualsTheDefinitions) {
  Generator generate(2);
  for (int round = 0; round < 150; ++round) {
    const NodeId formula = generate.formula(graph, 1 + round % 3);
    const data::Dataset dataset = generate.dataset();
    const std::vector<double> expected = naive_robustness(graph, formula, dataset);
    ASSERT_EQ(round % 2 == 0 ? stepped<double>(context, dataset, formula)
                             : data::robustness(context, dataset, formula),
              expected)
        << ir::print(graph, formula);
  }
}

TEST_P(Monitors, BlockFormEqualsTheDefinitions) {
  Generator generate(3);
  for (int round = 0; round < 150; ++round) {
    const data::Dataset dataset = generate.dataset();
    // A budget of 0 makes the evaluator forget all that it can.
    context.memory_budget = round % 2 == 0 ? 0 : std::size_t{1} << 30U;
    data::Evaluator evaluator(context, dataset);
    for (int i = 0; i < 10; ++i) {
      const NodeId formula = generate.formula(graph, 1 + i % 3);
      ASSERT_EQ(unpacked(evaluator.verdicts(formula)), naive_verdicts(graph, formula, dataset))
          << ir::print(graph, formula);
    }
  }
}

TEST_P(Monitors, ArithmeticHasTheDocumentedEdgeCases) {
  const double nan = std::nan("");
  const auto dataset = make_dataset({{"x", {-7, 7, -2.5, nan, 1}}, {"y", {3, -3, 2, 1, nan}}});
  const auto show = [&](NodeId value) {
    std::string text;
    for (const double sample : data::Evaluator(context, dataset).values(value)) {
      text += ir::print_number(sample) + " ";
    }
    return text;
  };
  const NodeId x = graph.signal("x");
  const NodeId y = graph.signal("y");
  EXPECT_EQ(show(graph.binary(Op::Modulo, x, y)), "2 -2 1.5 nan nan ");
  EXPECT_EQ(show(graph.binary(Op::Min, x, y)), "-7 -3 -2.5 nan nan ");
  EXPECT_EQ(show(graph.unary(Op::Round, x)), "-7 7 -3 nan 1 ");
  EXPECT_EQ(show(graph.delay(x, 2)), "-7 -7 -7 7 -2.5 ");
  EXPECT_EQ(show(graph.binary(Op::NotEqual, x, y)), "1 1 1 0 0 ");
}

TEST_P(Monitors, TwoTextSignalsCompareWithInfiniteRobustness) {
  const data::Dataset dataset = Generator(4).dataset();
  const NodeId mode = graph.signal("mode");
  const NodeId changed = graph.binary(Op::NotEqual, mode, graph.delay(mode, 1));
  for (const double value : data::robustness(context, dataset, changed)) {
    ASSERT_TRUE(std::isinf(value));
  }
}

TEST_P(Monitors, SharedAndLongFormulasDoNotBlowUp) {
  const data::Dataset dataset = make_dataset({{"x", {0, 4999, 7000, 1}}});
  const NodeId x = graph.signal("x");
  NodeId doubled = graph.binary(Op::Greater, x, graph.number(1));
  for (int i = 0; i < 60; ++i) doubled = graph.binary(Op::And, doubled, doubled);
  std::vector<NodeId> terms;
  for (int i = 1; i < 5000; ++i) {
    terms.push_back(graph.prev(graph.binary(Op::Equal, x, graph.number(i + 1))));
  }
  const NodeId formula = graph.binary(Op::And, doubled, graph.any_of(terms));
  const std::vector<bool> expected{false, false, true, false};
  EXPECT_EQ(stepped<bool>(context, dataset, formula), expected);
  EXPECT_EQ(unpacked(data::verdicts(context, dataset, formula)), expected);
}

TEST_P(Monitors, StateDoesNotGrowWithTheUpperBound) {
  const NodeId wide = graph.temporal(Op::Once, {0, 10'000'000}, graph.signal("p"));
  EXPECT_LE(engine::VerdictMonitor(context.engine, graph, wide).state_bytes(), 8U);
}

TEST_P(Monitors, TooMuchStateIsAnError) {
  const NodeId p = graph.signal("p");
  const NodeId wide = graph.temporal(Op::Since, {100'000'000, 100'000'000}, p, p);
  EXPECT_THROW(engine::RobustnessMonitor(context.engine, graph, wide), Error);
}

TEST(Engine, SaysSoAndInterpretsWhereTheJitCannotStart) {
  setenv("FORESTL_CPU", "abacus", 1);
  Context context;
  std::string notes;
  context.note = [&](std::string_view note) { notes += note; };
  const auto verdicts = stepped<bool>(context, make_dataset({{"p", {1, 0, 0}}}),
                                      context.graph.prev(context.graph.signal("p")));
  unsetenv("FORESTL_CPU");
  EXPECT_EQ(verdicts, (std::vector<bool>{false, true, false}));
  EXPECT_EQ(context.engine.kind(), engine::Kind::Interp);
  EXPECT_EQ(notes, "the JIT cannot start (LLVM knows no processor `abacus`); interpreting instead");
}

}  // namespace
}  // namespace forestl::testing

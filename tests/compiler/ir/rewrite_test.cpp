#include "compiler/ir/rewrite.hpp"

#include <gtest/gtest.h>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/naive.hpp"

namespace forestl::testing {
namespace {

using ir::NodeId;
using ir::Op;

class Rewrites : public ::testing::Test {
 protected:
  /// Random operators over parts that read nothing newer than `lag` steps back.
  NodeId lagging(std::int64_t lag, int depth) {
    if (depth == 0) {
      const auto low = lag + static_cast<std::int64_t>(generate.below(2));
      const ir::Interval window{low, low + static_cast<std::int64_t>(generate.below(4))};
      const std::size_t kind = generate.below(3);
      if (kind == 2) {
        return graph.binary(Op::Less, graph.delay(generate.value(graph, 1), low), graph.number(0));
      }
      return graph.temporal(kind == 0 ? Op::Once : Op::Historically, window,
                            generate.formula(graph, 1));
    }
    const NodeId p = lagging(lag, depth - 1);
    const NodeId q = lagging(lag, depth - 1);
    const auto op = static_cast<Op>(static_cast<std::size_t>(Op::Not) + generate.below(8));
    if (op == Op::Not) return graph.unary(op, p);
    if (!ir::is_temporal(op)) return graph.binary(op, p, q);
    return ir::arity(op) == 1 ? graph.temporal(op, generate.interval(), p)
                              : graph.temporal(op, generate.interval(), p, q);
  }

  ir::Graph graph;
  Generator generate{5};
};

TEST_F(Rewrites, KeepVerdictsAndRobustness) {
  for (int round = 0; round < 400; ++round) {
    const NodeId formula = generate.formula(graph, 3);
    const data::Dataset dataset = generate.dataset();
    const NodeId rewritten = ir::fit_windows(graph, ir::simplify(graph, formula),
                                             static_cast<std::int64_t>(dataset.longest_trace()));
    ASSERT_EQ(naive_verdicts(graph, rewritten, dataset), naive_verdicts(graph, formula, dataset))
        << ir::print(graph, formula);
    ASSERT_EQ(naive_robustness(graph, rewritten, dataset),
              naive_robustness(graph, formula, dataset))
        << ir::print(graph, formula);
  }
}

TEST_F(Rewrites, ShiftAtOneStepIsTheFormulaAtALaterOne) {
  for (int round = 0; round < 400; ++round) {
    const std::size_t steps = 1 + generate.below(4);
    const NodeId formula = lagging(static_cast<std::int64_t>(steps), round % 3);
    const auto shifted = ir::shift(graph, formula, static_cast<std::int64_t>(steps));
    ASSERT_TRUE(shifted) << ir::print(graph, formula);
    const data::Dataset dataset = generate.dataset();
    const std::vector<bool> late = naive_verdicts(graph, formula, dataset);
    const std::vector<bool> early = naive_verdicts(graph, *shifted, dataset);
    for (std::size_t trace = 0; trace < dataset.traces(); ++trace) {
      for (std::size_t k = dataset.starts[trace]; k + steps < dataset.starts[trace + 1]; ++k) {
        ASSERT_EQ(early[k], late[k + steps]) << ir::print(graph, formula) << " by " << steps;
      }
    }
  }
}

TEST_F(Rewrites, ShiftGivesThePapersFormulaAndRefusesWhatIsTooNew) {
  const NodeId idle = graph.binary(Op::Equal, graph.signal("u0"), graph.number(0));
  const NodeId full = graph.binary(Op::Greater, graph.signal("x3"), graph.number(10));
  const NodeId cause =
      graph.binary(Op::And, graph.temporal(Op::Historically, {1, 3}, idle), graph.prev(full));
  EXPECT_EQ(ir::print(graph, ir::shift(graph, cause, 1).value()),
            "historically[0,2] (u0 == 0) and x3 > 10");
  EXPECT_FALSE(ir::shift(graph, cause, 2));
  EXPECT_FALSE(ir::shift(graph, graph.temporal(Op::Since, {2, 3}, idle, full), 1));
  EXPECT_EQ(ir::length(graph, cause), 3);
  EXPECT_EQ(ir::operator_count(graph, cause), 3);
  EXPECT_EQ(ir::latex(graph, cause),
            "G^{-}_{[1,3]} (u^{0} = 0) \\wedge F^{-}_{[1,1]} (x^{3} > 10)");
}

TEST_F(Rewrites, SimplifyingMindsTheFirstStep) {
  const NodeId started = graph.prev(graph.boolean(true));
  EXPECT_EQ(ir::simplify(graph, started), started);
  EXPECT_EQ(ir::simplify(graph, graph.prev(graph.boolean(false))), graph.boolean(false));
}

}  // namespace
}  // namespace forestl::testing

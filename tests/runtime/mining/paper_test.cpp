#include <gmock/gmock.h>

#include <cstdlib>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "runtime/mining/mine.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/traffic.hpp"

/// The exact answers on tests/cases/traffic.csv, which an independent grid search found.
namespace forestl::testing {
namespace {

using mining::Causes;

constexpr const char* kFirstCause = "historically[1,1] (u0 == 0) and prev (x3 > 10)";

FORESTL_ON_BOTH_ENGINES(TrafficAnswers);

Causes mine_traffic(Context& context, const ir::SearchSettings& settings) {
  return mining::mine(context, traffic_data(context), congested(context.graph), settings);
}

TEST_P(TrafficAnswers, TheWarmUpHidesFiveCongestedSteps) {
  const data::Dataset dataset = traffic_data(context);
  EXPECT_EQ(mining::make_target(context, dataset, congested(graph), {0}).positive.count(), 935);
  const mining::Target target = mining::make_target(context, dataset, congested(graph), {5});
  EXPECT_EQ(target.positive.count(), 930);
  EXPECT_EQ(target.negative.count(), 1900 - 930);
}

TEST_P(TrafficAnswers, OneOperatorAddsNothingToTheFirstCause) {
  for (const std::int64_t operators : {0, 1}) {
    const Causes mined = mine_traffic(context, first_traffic_cause(graph, operators));
    EXPECT_EQ(ir::print(graph, mined.formula), kFirstCause);
    EXPECT_EQ(mined.score.tp, 503);
    EXPECT_EQ(mined.score.fp, 1);
    EXPECT_NEAR(mined.score.f_beta(), 0.932907946, 1e-9);
    EXPECT_EQ(mined.scoring.warmup, 5);
    EXPECT_EQ(mined.stopped, "the limit of 1 cause was reached");
  }
}

TEST_P(TrafficAnswers, TwoOperatorsReachTheOptimumOnAnyThreadsAndMemory) {
  context.threads = 1;
  const Causes mined = mine_traffic(context, first_traffic_cause(graph, 2));
  EXPECT_NEAR(mined.score.f_beta(), 0.956527396, 1e-9);
  EXPECT_TRUE(mined.exhaustive);
  context.threads = 4;
  EXPECT_EQ(mine_traffic(context, first_traffic_cause(graph, 2)).formula, mined.formula);
  context.memory_budget = std::size_t{2} << 20U;
  EXPECT_EQ(mine_traffic(context, first_traffic_cause(graph, 2)).formula, mined.formula);
}

TEST_P(TrafficAnswers, AlgorithmOneFindsTwoCauses) {
  ir::SearchSettings settings = traffic_search(graph);
  settings.operators.most = ir::kUnbounded;
  const Causes mined = mine_traffic(context, settings);
  ASSERT_EQ(mined.causes.size(), 2U);
  EXPECT_EQ(ir::print(graph, mined.causes[0].formula), kFirstCause);
  EXPECT_EQ(ir::print(graph, mined.causes[1].formula),
            "historically[1,1] (u1 == 0) and prev (x4 > 10)");
  EXPECT_EQ(mined.score.tp, 836);
  EXPECT_EQ(mined.score.fp, 1);
  EXPECT_NEAR(mined.score.f_beta(), 0.989725209, 1e-9);
  EXPECT_NEAR(mined.causes[0].gain + mined.causes[1].gain, mined.score.f_beta(), 1e-15);
  EXPECT_EQ(mined.stopped, "no further cause can gain more than 0.01");

  settings.min_gain = 0.1;
  EXPECT_EQ(mine_traffic(context, settings).causes.size(), 1U);
}

TEST_P(TrafficAnswers, TheClimbEndsAtTheLastLevelOrWhenPatienceRunsOut) {
  ir::SearchSettings settings = traffic_search(graph);
  settings.min_gain = 0.94;
  settings.operators.most = 0;
  const std::string nothing = "no cause with at most 0 operators gains more than 0.94";
  EXPECT_EQ(mine_traffic(context, settings).stopped, nothing);
  settings.operators.most = ir::kUnbounded;
  settings.patience = 1;
  EXPECT_EQ(mine_traffic(context, settings).stopped, nothing + ", and the patience ran out");
}

TEST(TrafficCopies, GiveTheSameCauseWhenTheWorkIsPreparedInPieces) {
  Context context;
  ir::Graph& graph = context.graph;
  const ir::SearchSettings settings = first_traffic_cause(graph, 2);
  const Causes once = mine_traffic(context, settings);
  context.threads = 3;
  const Causes often =
      mining::mine(context, tiled(traffic_data(context), 17), congested(graph), settings);
  EXPECT_EQ(often.formula, once.formula);
  EXPECT_EQ(often.score.tp, 17 * once.score.tp);
}

#ifdef __x86_64__
TEST(TrafficKernels, AgreeWithoutWideVectors) {
  for (const char* cpu : {"haswell", "x86-64"}) {
    if (cpu == std::string_view("haswell") && !__builtin_cpu_supports("avx2")) continue;
    ASSERT_EQ(setenv("FORESTL_CPU", cpu, 1), 0);
    Context context;
    context.note = [](std::string_view note) { ADD_FAILURE() << note; };
    const Causes mined = mine_traffic(context, first_traffic_cause(context.graph, 2));
    unsetenv("FORESTL_CPU");
    EXPECT_NEAR(mined.score.f_beta(), 0.956527396, 1e-9) << cpu;
  }
}
#endif

}  // namespace
}  // namespace forestl::testing

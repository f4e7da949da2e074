#include "runtime/mining/mine.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <string>

#include "compiler/ir/controller.hpp"
#include "runtime/data/load.hpp"
#include "tests/runtime/mining/learn/study.hpp"
#include "tests/support/engines.hpp"

namespace forestl::mining {
namespace {

using ::testing::AllOf;
using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::Not;
using ::testing::UnorderedElementsAre;

constexpr const char* kTwoTerms = "historically[0,3] (s0 > 0.2) and once[2,5] (s1 < -0.7)";

FORESTL_ON_BOTH_ENGINES(MineLogs);

TEST_P(MineLogs, RecoversAPlantedCauseAmongThirtyIrrelevantSignalsAndWrongLabels) {
  for (const std::uint64_t seed : {1U, 2U}) {
    Study study(context, {.seed = seed, .signals = 32, .steps = 3'000, .flipped = 0.05}, kTwoTerms);
    if (seed == 1) study.settings = learn::default_settings(study.log);
    const Causes& found = study.mine();
    EXPECT_EQ(found.causes.size(), 1U) << study.text();
    EXPECT_THAT(study.text(), HasSubstr("historically[0,3] (s0 > 0."));
    EXPECT_THAT(study.text(), HasSubstr("once[2,5] (s1 < -0."));
    EXPECT_THAT(study.signals(), UnorderedElementsAre("s0", "s1"));
    EXPECT_GT(study.agreement(), 0.97);
    EXPECT_THAT(found.warnings, IsEmpty());
    EXPECT_FALSE(found.exhaustive);
  }
}

TEST_P(MineLogs, FindsSeveralCausesWithRoundThresholdsAndScoresThemOnAllSteps) {
  Study study(context, {.steps = 4'000},
              R"((s0 > 1 and once[1,3] (s1 > 1.2)) or (s2 < -0.8 and mode == "run"))");
  const Causes& found = study.mine();
  ASSERT_EQ(found.causes.size(), 2U) << study.text();
  for (const char* term : {"s0 > 1", "once[1,3] (s1 > 1.2)", "s2 < -0.8", R"(mode == "run")"}) {
    EXPECT_THAT(study.text(), HasSubstr(term));
  }
  EXPECT_EQ(found.score.fp + found.score.fn, 0);
  EXPECT_EQ(found.score.tp + found.score.tn, 4'000 - found.scoring.warmup);
  EXPECT_DOUBLE_EQ(found.causes[0].gain + found.causes[1].gain, 1);
}

TEST_P(MineLogs, FindsRatesOfChangeMagnitudesAndLongDelays) {
  for (const char* planted : {"s2 - delay(s2, 3) > 0.9 and s0 > 0", "abs(s1) < 0.3 and s2 > 0",
                              "once[10,25] (s3 > 2) and s2 > 0.8", "once[7,7] (s3 > 1)"}) {
    Study study(context, {.steps = 3'000, .flipped = 0.02}, planted);
    study.mine();
    EXPECT_GT(study.agreement(), 0.95) << planted << " gave " << study.text();
  }
}

TEST_P(MineLogs, GivesCausesThatAControllerTakes) {
  Study study(context, {.traces = 30, .steps = 100, .flipped = 0.03, .valve_is_control = true},
              "historically[1,3] (valve == 2) and prev (s0 > 0 and once[0,6] (s1 > 1))");
  ASSERT_EQ(study.mine().causes.size(), 1U) << study.text();
  EXPECT_THAT(study.text(), HasSubstr("historically[1,3] (valve == 2) and prev ("));
  EXPECT_GT(study.agreement(), 0.95);
  const ir::Controller controller =
      ir::make_controller(graph, {&study.found.formula, 1}, study.log.signals(), "the log");
  EXPECT_EQ(controller.guards.at(0).lead, 1);
}

TEST_P(MineLogs, FindsNothingInNoise) {
  for (const double flipped : {0.02, 0.3, 0.8}) {
    Study study(context, {.flipped = flipped}, "false");
    EXPECT_THAT(study.mine().causes, IsEmpty()) << study.text();
  }
}

TEST_P(MineLogs, WarnsOfACauseThatStopsHolding) {
  Study study(context, {}, "s0 > 1");
  std::vector<double>& fault = study.column("fault");
  std::reverse(fault.begin() + 1'500, fault.end());
  const Causes& found = study.mine();
  EXPECT_THAT(found.warnings, ElementsAre(HasSubstr("does not carry over")));
  EXPECT_GT(found.validation.value().training.f_beta(), 0.95);
  EXPECT_LT(found.validation.value().held_back.f_beta(), 0.4);
}

TEST_P(MineLogs, WarnsThatASingleEventCannotBeTested) {
  Study study(context, {}, "drift > 6 and drift < 7");
  EXPECT_THAT(study.mine().warnings, ElementsAre(HasSubstr("untested")));
  EXPECT_FALSE(study.found.validation);
}

TEST_P(MineLogs, PassesOverCopiesConstantsAndEmptyColumns) {
  Study study(context, {.flipped = 0.02}, kTwoTerms);
  study.add_column("copy", study.column("s0"));
  study.add_column("constant", std::vector<double>(2'000, 4));
  study.add_column("empty", std::vector<double>(2'000, NAN));
  study.add_column("label_again", study.column("fault"));
  study.mine();
  EXPECT_THAT(study.signals(), UnorderedElementsAre("s0", "s1"));
}

TEST_P(MineLogs, KnowsThatNanIsNeitherAboveNorBelow) {
  Study study(context, {}, "s0 < -0.5");
  for (std::size_t row = 0; row < 2'000; row += 3) {
    study.column("s0")[row] = row % 2 == 0 ? NAN : ir::kInfinity;
    study.column("fault")[row] = 0;
  }
  study.mine();
  EXPECT_EQ(study.text(), "s0 < -0.5");
}

TEST_P(MineLogs, ReadsTheSignalsOfTheLabelOnlyInThePast) {
  Study study(context, {}, "false");
  const Causes& found = study.mine("s2 > 1");
  ASSERT_THAT(study.signals(), Contains("s2"));
  EXPECT_GE(ir::newest_read(graph, found.formula, [](auto name) { return name == "s2"; }), 1);
  study.settings.ignore = {"s2"};
  study.mine("s2 > 1");
  EXPECT_THAT(study.signals(), Not(Contains("s2")));
}

TEST_P(MineLogs, LearnsFromATinyLog) {
  Study study(context, {.signals = 3, .steps = 60}, "s0 > 0.3");
  study.mine();
  EXPECT_THAT(study.signals(), ElementsAre("s0"));
  for (const std::size_t steps : {1U, 2U, 3U, 5U}) {
    Study shortest(context, {.steps = steps}, "s3 > 0");
    const Score score = shortest.mine().score;
    EXPECT_EQ(score.tp + score.fp + score.fn + score.tn, static_cast<std::int64_t>(steps) - 1);
  }
}

TEST_P(MineLogs, KeepsToTheLimitsOfTheSettings) {
  Study study(context, {}, "(s0 > 1 and s1 > 0 and s2 > -1) or once[0,2] (s3 > 2)");
  study.settings.max_causes = 1;
  study.settings.operators.most = 1;
  study.settings.times = {0, 2};
  study.settings.domains = {{graph.signal("s3"), {graph.number(1), graph.number(2.05)}}};
  study.settings.ignore = {"s0", "s1"};
  study.settings.rates = {};
  study.mine();
  EXPECT_EQ(study.text(), "once[0,2] (s3 > 2.05)");
}

TEST_P(MineLogs, LetsBetaTradeRecallForPrecision) {
  Study study(context, {}, "s0 + s1 > 1.5");
  study.settings.ignore = {"s1"};
  study.settings.beta = 0.3;
  const Score precise = study.mine().score;
  study.settings.beta = 3;
  const Score wide = study.mine().score;
  EXPECT_GT(precise.precision(), wide.precision() + 0.1);
  EXPECT_GT(wide.recall(), precise.recall() + 0.1);
}

TEST_P(MineLogs, ValidatesTheExactSearchToo) {
  Study study(context, {.signals = 3, .steps = 600, .flipped = 0.1}, "s0 > 0.5");
  study.settings = {.operators = {0, 1}, .min_gain = 0, .times = {0, 1, 2}};
  EXPECT_GT(study.mine().causes.size(), 1U);
  study.settings.validation = 0.3;
  const Causes& found = study.mine();
  EXPECT_THAT(study.signals(), ElementsAre("s0")) << study.text();
  EXPECT_GT(study.agreement(), 0.95);
  EXPECT_TRUE(found.validation);
}

TEST_P(MineLogs, FindsTheBestTwoOperatorCauseOfTrafficWithABeam) {
  const data::Dataset traffic = data::load(
      context, std::vector<std::string>{"tests/cases/traffic.csv"}, {.controls = {"u0", "u1"}});
  ir::SearchSettings settings{.beta = 0.3, .operators = {2, 2}, .max_causes = 1};
  for (const char* name : {"x0", "x1", "x2", "x3", "x4"}) {
    auto& constants = settings.domains.emplace_back(graph.signal(name)).constants;
    const bool is_long = name[1] < '3';
    for (int c = is_long ? 10 : 5; c <= (is_long ? 35 : 15); c += 5)
      constants.push_back(graph.number(c));
  }
  for (const std::int64_t beam : {30, 100, 500}) {
    settings.beam = beam;
    const Causes found =
        mine(context, traffic, graph.as_formula(graph.signal("congested")), settings);
    EXPECT_NEAR(found.score.f_beta(), 0.956527396, 1e-9) << "with a beam of " << beam;
    EXPECT_FALSE(found.exhaustive);
  }
}

TEST_P(MineLogs, StopsAtTheTimeLimitAndSaysSo) {
  Study study(context, {}, kTwoTerms);
  study.settings.time_limit = 0;
  EXPECT_THAT(study.mine().stopped, HasSubstr("time limit"));
}

TEST_P(MineLogs, NotesTheSettingsThatHaveNoEffect) {
  Study study(context, {.signals = 3, .steps = 100}, "s0 > 0.3");
  std::vector<std::string> notes;
  context.note = [&](std::string_view note) { notes.emplace_back(note); };
  const auto notes_with = [&](std::int64_t beam, double validation) {
    notes.clear();
    study.settings = {.operators = {1, 1},
                      .times = {0, 1},
                      .beam = beam,
                      .validation = validation,
                      .alternatives = 1};
    study.mine();
    return notes;
  };
  const auto alternatives = Contains(HasSubstr("`alternatives` has no effect"));
  const auto lower_bound = Contains(HasSubstr("`operators` has no effect"));
  EXPECT_THAT(notes_with(kNarrowBeam, 0.25), AllOf(alternatives, lower_bound));
  EXPECT_THAT(notes_with(ir::kUnbounded, 0.25), AllOf(alternatives, Not(lower_bound)));
  EXPECT_THAT(notes_with(kNarrowBeam, 0), AllOf(Not(alternatives), Not(lower_bound)));
}

TEST_P(MineLogs, RefusesSettingsThatMakeNoSense) {
  Study study(context, {.steps = 100}, kTwoTerms);
  for (const ir::SearchSettings& wrong : std::vector<ir::SearchSettings>{
           {.beam = 0}, {.validation = 1}, {.rates = {1}}, {.beam = 5, .rates = {0}}}) {
    study.settings = wrong;
    EXPECT_THROW(study.mine(), Error);
  }
}

TEST(MineLargeLogs, FindsARareCauseThoughItSamplesTheSteps) {
  Context context;
  Study study(context, {.signals = 4, .steps = 200'000, .flipped = 0.0001},
              "s0 > 1.8 and historically[0,2] (s2 > 1) and once[0,4] (s1 < -1.5)");
  study.mine();
  EXPECT_THAT(study.signals(), UnorderedElementsAre("s0", "s1", "s2")) << study.text();
  EXPECT_GT(study.agreement(200'000), 0.9);
}

TEST(MineLargeLogs, FindsACauseAmongMoreSignalsThanItCanKeep) {
  Context context;
  Study study(context, {.signals = 160, .steps = 600}, "s150 > 0 and prev (s3 < 0)");
  study.mine();
  EXPECT_THAT(study.signals(), UnorderedElementsAre("s150", "s3")) << study.text();
}

TEST(MineLogsEverywhere, GivesTheSameCausesOnBothEnginesAndAnyNumberOfThreads) {
  const auto run = [](engine::Kind kind, int threads) {
    Context context(kind);
    context.threads = threads;
    Study study(context, {.flipped = 0.05}, "s0 + s1 > 1 and once[0,3] (s2 * s3 > 0.2)");
    study.mine();
    return study.text();
  };
  const std::string expected = run(engine::Kind::Jit, 1);
  EXPECT_THAT(expected, HasSubstr("s0"));
  EXPECT_EQ(run(engine::Kind::Jit, 5), expected);
  EXPECT_EQ(run(engine::Kind::Interp, 2), expected);
}

}  // namespace
}  // namespace forestl::mining

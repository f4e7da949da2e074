#include <gmock/gmock.h>

#include <cmath>

#include "tests/runtime/mining/learn/study.hpp"
#include "tests/support/engines.hpp"

/// Kinds of log that lead a rule learner astray.
namespace forestl::mining {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::MatchesRegex;
using ::testing::Not;

/// A test rig's runs: the good ones first, then one for each fault, which lifts its own signal.
void record_faults(Study& study, std::size_t faults, double lift) {
  const std::size_t first = study.log.traces() - faults;
  for (std::size_t row = study.log.starts[first]; row < study.log.rows(); ++row) {
    study.column("s" + std::to_string(row / study.plan.steps - first))[row] += lift;
    study.column("fault")[row] = 1;
  }
  study.settings.ignore = {"drift"};
}

FORESTL_ON_BOTH_ENGINES(KindsOfLog);

TEST_P(KindsOfLog, GivesEachFaultOfARigItsOwnPlainThreshold) {
  for (const auto& [good, bad] : {std::pair{1U, 4U}, {8U, 4U}, {1U, 6U}}) {
    Study study(context, {.seed = good + bad, .signals = 6, .traces = good + bad, .steps = 100},
                "false");
    record_faults(study, bad, 10);
    const Causes& found = study.mine();
    EXPECT_EQ(found.score.f_beta(), 1) << study.text();
    EXPECT_EQ(found.causes.size(), bad) << study.text();
    for (const Cause& cause : found.causes) {
      EXPECT_THAT(ir::print(graph, cause.formula), MatchesRegex("s[0-5] > [3-7]"));
    }
  }
}

TEST_P(KindsOfLog, KeepsExactCausesThatScoreLessThanAlwaysTrue) {
  Study study(context, {.signals = 6, .traces = 7, .steps = 200}, "false");
  record_faults(study, 6, 10);
  study.settings.max_causes = 3;
  const Causes& found = study.mine();
  EXPECT_EQ(found.causes.size(), 3U) << study.text();
  EXPECT_EQ(found.score.fp, 0) << study.text();
}

TEST_P(KindsOfLog, WritesABandAsOne) {
  Study study(context, {.steps = 3'000}, "prev (s3 > 0.5 and s3 < 1)");
  study.mine();
  EXPECT_EQ(study.text(), "prev (s3 > 0.5 and s3 < 1)");
}

TEST_P(KindsOfLog, KnowsACounterByItsValues) {
  Study study(context, {}, "drift > 5 and s0 > 0");
  std::vector<double> serial;
  for (int row = 0; row < 2'000; ++row) serial.push_back(10 * (7'000 + row + (row > 300 ? 4 : 0)));
  serial[700] = serial[699];
  serial[900] = NAN;
  study.add_column("serial", serial);
  study.settings.ignore = {"drift"};
  std::vector<std::string> notes;
  context.note = [&](std::string_view note) { notes.emplace_back(note); };
  study.mine();
  EXPECT_THAT(study.signals(), Not(Contains("serial")));
  EXPECT_THAT(notes, ElementsAre(HasSubstr("`serial` counts the rows")));
  study.settings.features = {graph.signal("serial")};
  study.mine();
  EXPECT_THAT(study.signals(), Contains("serial"));
}

TEST_P(KindsOfLog, PointsOutASecondLabel) {
  Study study(context, {}, "s0 > 1 and s1 + s2 * s3 > 0");
  std::vector<double> code = study.column("fault");
  for (std::size_t row = 0; row < code.size(); ++row) {
    code[row] = row % 400 == 0 || code[row] == 1 ? static_cast<double>(3 + row % 2) : 0;
  }
  study.add_column("code", code);
  EXPECT_THAT(study.mine().warnings, ElementsAre(HasSubstr("`code` all but equals the label")));
  study.settings.ignore = {"code"};
  EXPECT_THAT(study.mine().warnings, Not(Contains(HasSubstr("second label"))));
}

TEST_P(KindsOfLog, LooksFarEnoughBackInShortTraces) {
  Study study(context, {.traces = 200, .steps = 10}, "once[2,2] (s3 > 0.5)");
  study.mine();
  EXPECT_EQ(study.text(), "once[2,2] (s3 > 0.5)");
}

TEST_P(KindsOfLog, JudgesWholeTraces) {
  Study study(context, {.traces = 150, .steps = 40}, "s3 > 2.2");
  study.settings = learn::default_settings(study.log, {}, true);
  const Causes& found = study.mine();
  EXPECT_EQ(study.text(), "once (s3 > 2.2)");
  EXPECT_EQ(found.score.tp + found.score.tn, 150);
  EXPECT_THAT(found.warnings, IsEmpty());
  study.mine("s3 > 2.2");
  EXPECT_THAT(study.signals(), Not(Contains("s3")));
}

TEST_P(KindsOfLog, PointsOutASecondLabelOfWholeTraces) {
  Study study(context, {.traces = 40, .steps = 10}, "false");
  std::vector<double> verdict;
  for (std::size_t row = 0; row < study.log.rows(); ++row) {
    verdict.push_back(row / 10 % 3 == 0 ? 1 : 0);
    study.column("fault")[row] = row % 10 == 4 ? verdict.back() : 0;
  }
  study.add_column("verdict", verdict);
  study.settings = learn::default_settings(study.log, {}, true);
  EXPECT_THAT(study.mine().warnings, Contains(HasSubstr("`verdict` all but equals the label")));
}

TEST(NoiseLogs, OfAFewWholeTracesGiveNoCauseWithoutAWarning) {
  Context context;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    Study study(context, {.seed = seed, .traces = 6 + seed / 2, .steps = 40}, "false");
    for (std::size_t row = 0; row < study.log.rows(); ++row) {
      study.column("fault")[row] = row / 40 % 2 == 0 ? 1 : 0;
    }
    study.settings = learn::default_settings(study.log, {}, true);
    const Causes& found = study.mine();
    EXPECT_TRUE(found.causes.empty() || !found.warnings.empty()) << seed << ": " << study.text();
  }
}

/// The labels are another log's, so they come in runs as real ones do, and have no cause here.
TEST(NoiseLogs, GiveNoCauseWithoutAWarning) {
  Context context;
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    const std::array labels{"s3 > 1.5", "s2 > 1", "s0 > -0.3", "moving_mean(s2, 60) > 0.4"};
    Study study(context, {.seed = seed}, "false");
    study.column("fault") =
        Study(context, {.seed = 100 + seed}, labels.at(seed % 4)).column("fault");
    const Causes& found = study.mine();
    EXPECT_TRUE(found.causes.empty() || !found.warnings.empty()) << seed << ": " << study.text();
  }
}

}  // namespace
}  // namespace forestl::mining

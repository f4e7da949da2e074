#include <gmock/gmock.h>

#include "tests/runtime/mining/learn/study.hpp"
#include "tests/support/engines.hpp"

/// The features that the learner proposes by itself.
namespace forestl::mining {
namespace {

using ::testing::AnyOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

FORESTL_ON_BOTH_ENGINES(Derive);

TEST_P(Derive, FindsRelationsAndStatisticsAsTheyWerePlanted) {
  for (const auto& [planted, expected] : std::vector<std::pair<std::string, std::string>>{
           {"s0 - s3 > 1.5", "s0 - s3 > 1.5"},
           {"prev (s1 * s3 > 0.8)", "prev (s1 * s3 > 0.8)"},
           {"s1 + 0.5 * s3 > 1.2", "s1 + 0.5 * s3 > 1.2"},
           {"moving_mean(s3, 20) > 0.25", "moving_mean(s3, 20) > 0.25"},
           {"moving_std(s3, 10) > 1.2 and s0 > 0", "moving_std(s3, 10) > 1.2"}}) {
    Study study(context, {}, planted);
    study.mine();
    EXPECT_THAT(study.text(), HasSubstr(expected));
    EXPECT_GT(study.agreement(), 0.97) << planted << " gave " << study.text();
  }
}

TEST_P(Derive, SplitsADifferenceWhereTheLabelDoesThoughRoundingBlursIt) {
  Study study(context, {.steps = 1'000}, "false");
  for (std::size_t row = 0; row < study.log.rows(); ++row) {
    const double air = std::round(3'000 + 20 * study.column("s1")[row]);
    study.column("s1")[row] = air / 10;
    study.column("s3")[row] = (air + std::round(90 + 4 * study.column("s3")[row])) / 10;
    study.column("fault")[row] = study.column("s3")[row] - study.column("s1")[row] < 8.6 ? 1 : 0;
  }
  study.mine();
  EXPECT_EQ(study.text(), "s3 - s1 < 8.6");
}

TEST_P(Derive, FindsARatio) {
  Study study(context, {}, "false");
  for (std::size_t row = 0; row < study.log.rows(); ++row) {
    study.column("s1")[row] = 2 * std::exp(study.column("s1")[row]);
    study.column("s3")[row] = std::exp(study.column("s3")[row]) / 50;
    study.column("fault")[row] = study.column("s1")[row] / study.column("s3")[row] > 400 ? 1 : 0;
  }
  study.mine();
  EXPECT_THAT(study.text(), ContainsRegex("^s1 / s3 > (39.|40.)"));
}

TEST_P(Derive, FindsWhereASignalLeavesTheLineThroughAnother) {
  Study study(context, {.signals = 14}, "abs(s3) > 1.5");
  std::vector<double> flow;
  for (std::size_t row = 0; row < study.log.rows(); ++row) {
    flow.push_back(40 + 12 * study.column("s2")[row] + study.column("s3")[row] / 2);
  }
  study.add_column("flow", flow);
  study.settings.ignore = {"s3"};
  EXPECT_GT(study.mine().score.f_beta(), 0.97) << study.text();
  EXPECT_THAT(study.text(), ContainsRegex(R"(^abs\(flow - 12 \* s2 - 40\) > 0\.7)"));
}

TEST_P(Derive, MeasuresFromASlowBaselineWhereTheLevelWanders) {
  Study study(context, {.steps = 4'000}, "false");
  for (std::size_t row = 0; row < study.log.rows(); ++row) {
    const bool dips = row % 340 >= 340 - 20 * (1 + row / 340 % 3);
    const double level = 8 * std::sin(static_cast<double>(row) / 500);
    study.column("s3")[row] = level + study.column("s3")[row] / 2 - (dips ? 5 : 0);
    study.column("fault")[row] = dips ? 1 : 0;
  }
  study.settings.ignore = {"drift"};
  EXPECT_GT(study.mine().score.f_beta(), 0.9) << study.text();
  EXPECT_THAT(study.text(), AnyOf(HasSubstr("s3 - moving_"), HasSubstr("s3 - smoothed")));
}

TEST_P(Derive, PrefersBothEndsOfAProductToALineThatCutsThemOff) {
  Study study(context, {.steps = 3'000}, "false");
  for (std::size_t row = 0; row < study.log.rows(); ++row) {
    const double torque = std::max(40 + 10 * study.column("s1")[row], 5.0);
    const double speed = 1'500 * std::pow(40 / torque, 0.35) + 40 * study.column("s3")[row];
    study.column("s1")[row] = torque;
    study.column("s3")[row] = speed;
    study.column("fault")[row] = torque * speed > 78'000 || torque * speed < 37'000 ? 1 : 0;
  }
  study.mine();
  EXPECT_THAT(study.text(), ContainsRegex(R"(^s1 . s3 > 78000 or s1 . s3 < 37000$)"));
}

TEST_P(Derive, LeavesAPlainCauseAlone) {
  for (const std::uint64_t seed : {1U, 2U, 3U}) {
    Study study(context, {.seed = seed, .flipped = 0.03}, "s0 > 1 and s2 < 0.5");
    study.mine();
    EXPECT_THAT(study.text(), Not(ContainsRegex("moving| [-+*/] "))) << "with seed " << seed;
  }
}

TEST_P(Derive, KeepsToTheSettings) {
  Study study(context, {}, "s0 - s3 > 1.5 or moving_mean(s1, 30) > 0.5");
  study.settings.derive = false;
  study.mine();
  EXPECT_THAT(study.text(), Not(ContainsRegex("moving|s0 - s3|s3 - s0")));
  study.settings = learn::default_settings(study.log, 4);
  study.settings.ignore = {"s3"};
  study.mine();
  EXPECT_THAT(study.signals(), Not(::testing::Contains("s3")));
  EXPECT_THAT(study.text(), Not(ContainsRegex("moving_[a-z]*\\([^>]*, [0-9][0-9]+\\)")));
}

TEST_P(Derive, NeverReadsTheLabelAtItsOwnStep) {
  Study study(context, {}, "false");
  const Causes& found = study.mine("s0 + s2 > 1");
  const auto is_of_label = [](auto name) { return name == "s0" || name == "s2"; };
  EXPECT_GE(ir::newest_read(graph, found.formula, is_of_label).value(), 1) << study.text();
}

}  // namespace
}  // namespace forestl::mining

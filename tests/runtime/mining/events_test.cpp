#include "runtime/mining/events.hpp"

#include <gmock/gmock.h>

#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"

namespace forestl::mining {
namespace {

/// Labels and alarms are drawn with an x where they hold, and a space between traces.
class Events : public testing::OnBothEngines {
 protected:
  Target target_of(const std::string& labels, Scoring scoring) {
    std::vector<double> samples;
    std::vector<std::size_t> lengths{0};
    for (const char step : labels) {
      if (step == ' ') {
        lengths.push_back(0);
        continue;
      }
      samples.push_back(step == 'x' ? 1 : 0);
      ++lengths.back();
    }
    dataset = testing::make_dataset({{"fault", samples}}, lengths);
    return make_target(context, dataset, graph.as_formula(graph.signal("fault")), scoring);
  }

  /// + for an unwanted step, - for a wanted one, and a dot where none is scored.
  std::string scored(const std::string& labels, Scoring scoring) {
    const Target target = target_of(labels, scoring);
    std::string drawn;
    std::size_t row = 0;
    for (const char step : labels) {
      drawn += step == ' ' ? ' ' : target.positive[row] ? '+' : target.negative[row] ? '-' : '.';
      row += step == ' ' ? 0 : 1;
    }
    return drawn;
  }

  EventScore events(const std::string& labels, std::string alarms, Scoring scoring = {},
                    std::optional<double> period = {}) {
    const Target target = target_of(labels, scoring);
    dataset.period = period;
    std::erase(alarms, ' ');
    data::Truth verdicts(alarms.size());
    for (std::size_t row = 0; row < alarms.size(); ++row) verdicts.set(row, alarms[row] == 'x');
    return scorecard(dataset, target, verdicts, 1).events;
  }

  data::Dataset dataset;
};
FORESTL_INSTANTIATE(Events);

TEST_P(Events, AheadMarksTheStepsBeforeEachStartAndScoresNoEvent) {
  EXPECT_EQ(scored("....xx.x.. xx..x ..", {.ahead = 2}), "--++..+.-- ..++. --");
  EXPECT_EQ(scored("..x.....x", {.warmup = 1, .ahead = 3}), ".+.--+++.");
}

TEST_P(Events, PerTraceScoresTheLastStepForAllOfIt) {
  EXPECT_EQ(scored(".x.. .... x ..x", {.per_trace = true}), "...+ ...- + ..+");
  EXPECT_THROW(scored(".x", {.ahead = 1, .per_trace = true}), Error);
}

TEST_P(Events, AreCaughtByAnAlarmThatTouchesThem) {
  const EventScore found = events("..xxx...xx...xxx....",  //
                                  ".xx.x.x.......xx..xx", {}, 360);
  EXPECT_EQ(found.total, 3);
  EXPECT_EQ(found.caught, 2);
  EXPECT_EQ(found.early, 1);
  EXPECT_EQ(found.median_lead, 0);  // Of 1 and -1.
  EXPECT_EQ(found.false_alarms, 2);
  EXPECT_EQ(found.false_alarms_per_hour, 1);
}

TEST_P(Events, EndWithTheirTraceAndSoDoAlarms) {
  const EventScore found = events(".xx xx. .. ..",  //
                                  "..x ... .x x.");
  EXPECT_EQ(found.total, 2);
  EXPECT_EQ(found.caught, 1);
  EXPECT_EQ(found.median_lead, -1);
  EXPECT_EQ(found.false_alarms, 2);
  EXPECT_EQ(found.false_alarms_per_hour, std::nullopt);
}

TEST_P(Events, AreAlsoCaughtOnTheirWarningSteps) {
  const EventScore found = events("......xx.....xx.x......x",  //
                                  "x.xxx.........x....x....", {.ahead = 2});
  EXPECT_EQ(found.total, 4);
  EXPECT_EQ(found.caught, 2);
  EXPECT_EQ(found.early, 1);
  EXPECT_EQ(found.median_lead, 1.5);  // Of 4 and -1.
  EXPECT_EQ(found.false_alarms, 2);
}

TEST_P(Events, OfTheWarmUpAreNotCounted) {
  const EventScore found = events("x.....xx",  //
                                  "..x.....", {.warmup = 4});
  EXPECT_EQ(found.total, 1);
  EXPECT_EQ(found.caught + found.false_alarms, 0);
  EXPECT_EQ(found.median_lead, std::nullopt);
}

}  // namespace
}  // namespace forestl::mining

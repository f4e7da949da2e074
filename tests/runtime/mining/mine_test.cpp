#include "runtime/mining/mine.hpp"

#include <gmock/gmock.h>

#include <random>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/traffic.hpp"

namespace forestl::testing {
namespace {

using ir::Op;
using mining::Causes;
using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::ThrowsMessage;

FORESTL_ON_BOTH_ENGINES(Mining);

void collect_notes(Context& context, std::vector<std::string>& notes) {
  context.note = [&](std::string_view note) { notes.emplace_back(note); };
}

/// `level` is 0 to 9 at random, `twin` is the same, and `alarm` follows a level over 6 by two
/// steps.
data::Dataset alarms() {
  std::mt19937_64 random(1);
  std::vector<double> level;
  std::vector<double> alarm;
  for (std::size_t k = 0; k < 600; ++k) {
    level.push_back(static_cast<double>(random() % 10));
    alarm.push_back(k >= 2 && level[k - 2] > 6 ? 1 : 0);
  }
  return make_dataset({{"level", level}, {"twin", level}, {"alarm", alarm}});
}

TEST_P(Mining, GivesPlainFormulasWithoutControls) {
  const Causes mined = mining::mine(context, alarms(), graph.as_formula(graph.signal("alarm")),
                                    {.operators = {1, 2}});
  EXPECT_EQ(ir::print(graph, mined.formula), "once[2,2] (level > 6.5)");
  EXPECT_EQ(mined.score.f_beta(), 1);
  EXPECT_EQ(mined.stopped, "the causes match the label exactly");
}

TEST_P(Mining, NotesCausesThatHoldEverywhere) {
  std::vector<std::string> notes;
  collect_notes(context, notes);
  const Causes mined = mining::mine(context, alarms(), graph.as_formula(graph.signal("alarm")), {});
  EXPECT_EQ(mined.score.tn, 0);
  EXPECT_THAT(notes,
              ElementsAre(AllOf(HasSubstr("explain nothing"), HasSubstr("`operators = 1..2`"))));
}

TEST_P(Mining, ReadsTheLabelsOwnSignalsOnlyAtEarlierSteps) {
  std::vector<double> ramp;
  for (int k = 0; k < 200; ++k) ramp.push_back(k % 10);
  const Causes mined = mining::mine(context, make_dataset({{"x", ramp}}),
                                    comparison(graph, "x", Op::Greater, 8), {.operators = {2, 2}});
  EXPECT_EQ(mined.score.f_beta(), 1);
  EXPECT_GE(ir::newest_read(graph, mined.formula, [](std::string_view) { return true; }), 1);
}

TEST_P(Mining, TakesNoAtomsFromIgnoredIndexOrLabelColumns) {
  data::Dataset dataset = alarms();
  const ir::NodeId label = graph.as_formula(graph.signal("alarm"));
  const ir::SearchSettings settings{.operators = {1, 2}, .ignore = {"level"}};
  EXPECT_EQ(ir::print(graph, mining::mine(context, dataset, label, settings).formula),
            "once[2,2] (twin > 6.5)");
  dataset.columns[1].signal.role = ir::Role::Index;
  dataset.columns.push_back({.signal = {"copy"}, .samples = dataset.find("alarm")->samples});
  EXPECT_EQ(ir::print(graph, mining::mine(context, dataset, label, settings).formula), "true");
}

TEST_P(Mining, ComparesSmallIntegersWithEachValueAndCategoriesForEquality) {
  data::Dataset dataset = alarms();
  const ir::NodeId label = graph.as_formula(graph.signal("alarm"));
  dataset.columns[0].signal.type = ir::SignalType::Int;
  EXPECT_EQ(ir::print(graph, mining::mine(context, dataset, label, {.operators = {1, 2}}).formula),
            "once[2,2] (level > 6)");

  ir::Signal& mode = dataset.columns[0].signal;
  mode = {.name = "mode", .type = ir::SignalType::Text, .texts = {"calm", "wild"}};
  for (const std::string& text : mode.texts) mode.members.push_back(ir::text_code(text));
  for (double& sample : dataset.columns[0].samples) sample = mode.members[sample > 6 ? 1 : 0];
  EXPECT_EQ(ir::print(graph, mining::mine(context, dataset, label, {.operators = {1, 2}}).formula),
            "once[2,2] (mode == \"wild\")");
}

TEST_P(Mining, DoesNotScoreStepsAtWhichTheLabelsSignalWasMissing) {
  data::Dataset dataset = alarms();
  dataset.columns[2].missing = {10, 11, 12};
  const mining::Score score =
      mining::mine(context, dataset, graph.as_formula(graph.signal("alarm")), {}).score;
  EXPECT_EQ(score.tp + score.fp + score.fn + score.tn, 600 - 5 - 3);
}

TEST_P(Mining, SaysWhenTheLabelLeavesNothingToFind) {
  const auto stopped = [&](double threshold, std::int64_t warmup) {
    const Causes mined = mining::mine(
        context, alarms(), comparison(graph, "level", Op::Greater, threshold), {.warmup = warmup});
    EXPECT_THAT(mined.causes, IsEmpty());
    EXPECT_EQ(mined.formula, graph.boolean(false));
    return mined.stopped;
  };
  EXPECT_EQ(stopped(9, 0), "the label never holds at a scored step");
  EXPECT_EQ(stopped(-1, 0), "the label holds at every scored step");
  EXPECT_EQ(stopped(5, 600), "no step is left to score after a warm-up of 600");
}

TEST_P(Mining, EndsWithoutAnyLimitOnceNoFormulaIsNew) {
  const data::Dataset dataset = make_dataset({{"y", {0, 1, 1, 0, 1, 0}}});
  const Causes mined =
      mining::mine(context, dataset, graph.as_formula(graph.signal("y")),
                   {.operators = {0, ir::kUnbounded}, .patience = ir::kUnbounded, .times = {0}});
  EXPECT_EQ(mined.stopped, "no further cause can gain more than 0.01");
}

TEST_P(Mining, NotesALabelThatReadsTheCurrentControl) {
  std::vector<std::string> notes;
  collect_notes(context, notes);
  const ir::NodeId chosen = comparison(graph, "u1", Op::Equal, 1);
  mining::mine(context, traffic_data(context), graph.prev(chosen), first_traffic_cause(graph, 0));
  EXPECT_THAT(notes, IsEmpty());
  mining::mine(context, traffic_data(context), chosen, first_traffic_cause(graph, 0));
  EXPECT_THAT(notes, ElementsAre(HasSubstr("reads the control `u1` at the current step")));
}

TEST_P(Mining, NotesThatEveryControlIsIgnored) {
  std::vector<std::string> notes;
  collect_notes(context, notes);
  ir::SearchSettings settings = first_traffic_cause(graph, 0);
  settings.ignore = {"u0", "u1"};
  mining::mine(context, traffic_data(context), congested(graph), settings);
  EXPECT_THAT(notes, ::testing::Contains(HasSubstr("no control is left")));
}

TEST_P(Mining, RefusesSettingsThatTheDataCannotMeet) {
  const data::Dataset dataset = traffic_data(context);
  const auto fails = [&](const ir::SearchSettings& settings, const char* message) {
    EXPECT_THAT([&] { mining::mine(context, dataset, congested(graph), settings); },
                ThrowsMessage<Error>(HasSubstr(message)));
  };
  fails({.domains = {{graph.signal("x9"), {graph.number(1)}}}}, "`x9` is not a signal");
  fails({.domains = {{graph.signal("x0"), {}}}}, "the domain of `x0` is empty");
  fails({.domains = {{graph.signal("x0"), {graph.text("high")}}}}, "mixes text and a number");
  fails({.domains = {{graph.signal("u0"), {graph.number(2)}}}},
        "2 is not a value of the control `u0`");
  fails({.ignore = {"x9"}}, "`x9` is not a signal");
  fails({.beta = ir::kInfinity}, "`beta` cannot be inf");
  fails({.times = {}}, "`times` needs a finite value");
  fails({.operators = {3, 2}}, "the range of `operators` is empty");

  ir::SearchSettings fine{.domains = {{graph.signal("x0"), {}}}};
  for (int i = 0; i < 10'000; ++i) fine.domains[0].constants.push_back(graph.number(i));
  context.memory_budget = 1;
  fails(fine, "past the memory budget");
}

TEST_P(Mining, ListsAlternativesThatTieOrAreEqualOnTheData) {
  const Causes mined = mining::mine(context, alarms(), graph.as_formula(graph.signal("alarm")),
                                    {.operators = {1, 1}, .alternatives = 3});
  ASSERT_EQ(mined.causes.size(), 1U);
  const std::vector<mining::Cause>& others = mined.causes[0].alternatives;
  ASSERT_EQ(others.size(), 3U);
  EXPECT_EQ(ir::print(graph, others[0].formula), "once[2,2] (twin > 6.5)");
  EXPECT_EQ(ir::print(graph, others[1].formula), "historically[2,2] (level > 6.5)");
  for (const mining::Cause& other : others) EXPECT_EQ(other.gain, mined.causes[0].gain);
}

TEST_P(Mining, AlternativesAreNotTheCauseWithPadding) {
  ir::SearchSettings settings = first_traffic_cause(graph, 1);
  settings.alternatives = 5;
  const mining::Cause cause =
      mining::mine(context, traffic_data(context), congested(graph), settings).causes.at(0);
  ASSERT_EQ(cause.alternatives.size(), 5U);
  double gain = cause.gain;
  for (const mining::Cause& other : cause.alternatives) {
    const std::string text = ir::print(graph, other.formula);
    EXPECT_FALSE(text.starts_with("historically[1,1] (u0 == 0)") &&
                 text.find("x3 > 10") != std::string::npos)
        << text;
    EXPECT_LE(other.gain, std::exchange(gain, other.gain));
  }
}

TEST_P(Mining, AnInterruptGivesTheBestSoFar) {
  std::vector<std::string> notes;
  collect_notes(context, notes);
  std::vector<std::optional<Progress>> reports;
  context.progress = [&](const std::optional<Progress>& progress) {
    reports.push_back(progress);
    if (progress && progress->level > 0) context.interrupted = true;
  };
  const Causes mined =
      mining::mine(context, traffic_data(context), congested(graph), first_traffic_cause(graph, 4));
  EXPECT_FALSE(mined.exhaustive);
  EXPECT_EQ(mined.stopped, "it was interrupted");
  EXPECT_TRUE(context.interrupted);
  ASSERT_GE(reports.size(), 2U);
  EXPECT_FALSE(reports.back());
  const Progress last = reports[reports.size() - 2].value();
  EXPECT_GT(last.best_score, 0.93);
  EXPECT_GE(mined.score.f_beta(), last.best_score - 1e-12);
  EXPECT_THAT(notes, ElementsAre(AllOf(HasSubstr("with 4 operators it has 3.6e+16 candidates"),
                                       HasSubstr("`time_limit`"))));
}

TEST_P(Mining, ATimeLimitEndsASearchThatWouldTakeHours) {
  ir::SearchSettings settings = first_traffic_cause(graph, 5);
  settings.time_limit = 0.25;
  const Causes mined = mining::mine(context, traffic_data(context), congested(graph), settings);
  EXPECT_FALSE(mined.exhaustive);
  EXPECT_EQ(mined.stopped, "the time limit of 0.25 s was reached");
  EXPECT_FALSE(context.interrupted);
}

}  // namespace
}  // namespace forestl::testing

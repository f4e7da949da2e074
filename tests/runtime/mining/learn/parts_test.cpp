#include <gmock/gmock.h>

#include <string_view>

#include "compiler/ir/print.hpp"
#include "runtime/mining/learn/holdout.hpp"
#include "runtime/mining/learn/overfitting.hpp"
#include "runtime/mining/learn/term_index.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/planted.hpp"

namespace forestl::mining::learn {
namespace {

using ::testing::HasSubstr;
using ::testing::Optional;

/// `steps` has an x for each positive step, a dot for each negative one, and a space between
/// traces. Gives it back with a bar before the first step that is held back.
std::string cut(std::string_view steps, double share) {
  data::Dataset dataset;
  std::string labels;
  for (const char step : std::string(steps) + ' ') {
    if (step == ' ') {
      dataset.starts.push_back(labels.size());
    } else {
      labels += step;
    }
  }
  data::Truth positive(labels.size());
  for (std::size_t row = 0; row < labels.size(); ++row) positive.set(row, labels[row] == 'x');
  const std::optional<Holdout> holdout =
      hold_back(dataset, {positive, ~positive, positive, positive}, share);
  if (!holdout) return "none";
  const std::size_t first =
      positions(holdout->held_back.positive | holdout->held_back.negative).front();
  EXPECT_EQ((holdout->training.positive | holdout->training.negative).count(), first);
  return labels.insert(first, "|");
}

TEST(HoldBack, TakesTheLatestSteps) {
  EXPECT_EQ(cut(".x...x...x....x.", 0.25), ".x...x...x..|..x.");
}

TEST(HoldBack, PrefersWholeTraces) {
  EXPECT_EQ(cut(".x... x...x. ...x.", 0.25), ".x...x...x.|...x.");
}

TEST(HoldBack, NeverCutsAnEvent) {
  EXPECT_EQ(cut(".x...x....xxx.x.", 0.25), ".x...x....xxx|.x.");
}

TEST(HoldBack, FollowsTheEventsWhereTheyAreAllEarly) {
  EXPECT_EQ(cut(".x.x.x...x..........", 0.25), ".x.x.x.|..x..........");
  EXPECT_EQ(cut("xxxxxx..x...........", 0.25), "xxxxxx.|.x...........");
}

TEST(HoldBack, NeedsTwoEvents) {
  EXPECT_EQ(cut("....xxxx....", 0.25), "none");
}

TEST(HoldBack, TakesSomeOfEachKindWhereTracesAreSortedByTheirLabel) {
  const data::Dataset dataset{.starts = {0, 2, 4, 6, 8, 10, 12, 14, 16}};
  data::Truth bad(16);
  for (std::size_t row = 8; row < 16; ++row) bad.set(row);
  const Target held_back = hold_back(dataset, {bad, ~bad, bad, bad}, 0.25).value().held_back;
  EXPECT_THAT(positions(held_back.scored()), ::testing::ElementsAre(6, 7, 14, 15));
}

/// The rows that are held back throughout a trace of `rows` steps, of which `is_bad` are positive.
std::vector<std::uint32_t> held_throughout(std::size_t rows, const auto& is_bad, double share) {
  data::Truth bad(rows);
  for (std::size_t row = 0; row < rows; ++row) bad.set(row, is_bad(row));
  const std::optional<Holdout> holdout =
      hold_back_throughout({.starts = {0, rows}}, {bad, ~bad, bad, bad}, share);
  return holdout ? positions(holdout->held_back.scored()) : std::vector<std::uint32_t>();
}

TEST(HoldBack, TakesTheLastEventsOfEachPartIfThereAreEnough) {
  const auto every_fourth = [](std::size_t row) { return row % 4 == 2; };
  EXPECT_THAT(held_throughout(48, every_fourth, 0.25),
              ::testing::ElementsAre(12, 13, 14, 15, 28, 29, 30, 31, 44, 45, 46, 47));
  EXPECT_THAT(held_throughout(20, every_fourth, 0.25), ::testing::IsEmpty());
}

TEST(HoldBack, TakesTheEndOfEachRunWhereEventsAreFewAndLong) {
  const auto second_half = [](std::size_t row) { return row >= 64; };
  EXPECT_THAT(held_throughout(128, second_half, 1.0 / 32),
              ::testing::ElementsAre(62, 63, 126, 127));
}

TEST(RuleScorer, GivesNothingForAGuessAndCohensKappaOtherwise) {
  const RuleScorer rare({20, 80}, {}, {1, true});
  EXPECT_NEAR(rare.score({20, 80}), 0, 1e-12);
  EXPECT_NEAR(rare.score({5, 20}), 0, 1e-12);
  EXPECT_NEAR(rare.score({15, 5}), (0.9 - 0.68) / (1 - 0.68), 1e-12);
  EXPECT_DOUBLE_EQ(RuleScorer({20, 80}, {}, {1, false}).score({15, 5}), 0.75);
  const RuleScorer common({90, 10}, {}, {1, true});
  EXPECT_GT(common.score({20, 0}), common.score({89, 9}));
}

TEST(Doubt, ComparesLaterScoresWithAlwaysTrueAndWithTraining) {
  const Score good{.tp = 90, .fp = 10, .fn = 10, .tn = 890};
  EXPECT_EQ(overfitting_warning(good, {.tp = 80, .fp = 15, .fn = 20, .tn = 885}, "there"),
            std::nullopt);
  EXPECT_THAT(overfitting_warning(good, {.tp = 40, .fp = 60, .fn = 60, .tn = 840}, "there"),
              Optional(HasSubstr("does not carry over in full")));
  EXPECT_THAT(overfitting_warning(good, {.tp = 10, .fp = 90, .fn = 90, .tn = 810}, "there"),
              Optional(HasSubstr("always true scores 0.182")));
  EXPECT_THAT(overfitting_warning(good, {.fp = 3, .tn = 97}, "there"),
              Optional(HasSubstr("untested")));
}

FORESTL_ON_BOTH_ENGINES(Terms);

TEST_P(Terms, CountWhatTheFormulasOfTheirSplitsCount) {
  for (const bool controlled : {false, true}) {
    const testing::LogPlan plan{
        .signals = 3, .traces = 5, .steps = 70, .flipped = 0.3, .valve_is_control = controlled};
    data::Dataset log = testing::planted_log(context, plan, graph.boolean(false));
    for (std::size_t row = 0; row < log.rows(); row += 7) log.columns[1].samples[row] = NAN;
    const ir::SearchSettings settings{
        .times = {0, 1, 2, 4, 9}, .warmup = 10, .beam = 1, .rates = {1, 3}};
    Problem problem(context, log, graph.as_formula(graph.signal("fault")), settings);
    SearchControl control(context, ir::kInfinity);
    TermIndex index(problem, control, {}, data::Truth(log.rows()));
    const RuleScorer scorer(index.sample().counts(index.holds(Rule())), {}, {});

    Rule rule;
    for (std::size_t place = 0; place < 3; ++place) {
      const std::vector<BestSplits> all =
          index.scan(place, {index.sample(), index.holds(rule)}, scorer);
      rule.emplace_back();
      for (const BestSplits& splits : all) {
        for (const Split& split :
             {splits.by_correlation[0], splits.by_correlation[1], splits.by_quality[1]}) {
          if (!split.exists()) continue;
          rule.back().term = split.term;
          const ir::NodeId formula = index.formula(rule);
          const Score actual = score(problem.target, problem.evaluator.verdicts(formula), 1);
          EXPECT_EQ(actual.tp, split.counts.positive) << ir::print(graph, formula);
          EXPECT_EQ(actual.fp, split.counts.negative) << ir::print(graph, formula);
        }
      }
    }
  }
}

FORESTL_ON_BOTH_ENGINES(Excerpts);

TEST_P(Excerpts, GiveAnyValueAsTheWholeDatasetDoes) {
  testing::Generator random(4);
  for (int trial = 0; trial < 60; ++trial) {
    const data::Dataset dataset = random.dataset();
    data::Truth scored(dataset.rows());
    for (std::size_t row = 0; row < scored.rows(); ++row)
      scored.set(row, row == 0 || random.below(40) == 0);
    const data::Truth none(dataset.rows());
    const Sample sample = draw_sample(dataset, {scored, none}, none, random.below(4));
    const ir::NodeId value =
        graph.as_value(trial % 2 == 0 ? random.value(graph, 3) : random.formula(graph, 2));
    // Those round by their place in the trace, which an excerpt changes.
    const auto rounds = [&](ir::NodeId id) {
      const ir::Op op = graph[id].op;
      return op == ir::Op::MovingMean || op == ir::Op::MovingSum || op == ir::Op::MovingStd;
    };
    if (std::ranges::any_of(graph.reachable(value), rounds)) continue;
    const std::vector<double> whole = data::Evaluator(context, dataset).values(value);
    const std::vector<double> part = Excerpt(context, dataset, sample, {&value, 1}).values(value);
    ASSERT_EQ(part.size(), sample.rows.size());
    for (std::size_t i = 0; i < part.size(); ++i) {
      ASSERT_THAT(part[i], ::testing::NanSensitiveDoubleEq(whole[sample.rows[i].row]))
          << ir::print(graph, value);
    }
  }
}

TEST(Sample, WeighsItsPointsToTheWholeAndKeepsRareKindsWhole) {
  constexpr std::size_t kRows = 100'000;
  const data::Dataset dataset{.starts = {0, 50'001, kRows}};
  data::Truth positive(kRows);
  data::Truth hard_negatives(kRows);
  for (std::size_t row = 0; row < kRows; row += 100) {
    positive.set(row);
    hard_negatives.set(row + 1);
  }
  const Sample sample = draw_sample(dataset, {positive, ~positive}, hard_negatives, 3);
  EXPECT_LT(sample.points.size(), kRows / 4);
  const Counts all = sample.counts(data::Truth(sample.points.size(), true));
  EXPECT_EQ(all.positive, 1'000U);
  EXPECT_EQ(all.negative, 99'000U);
  EXPECT_EQ(sample.gather(positive | hard_negatives).count(), 2'000);
  for (const auto [point, age] : sample.points) {
    const std::uint32_t back = std::min(3U, age);
    ASSERT_EQ(sample.rows[point - back].row, sample.rows[point].row - back);
  }
}

}  // namespace
}  // namespace forestl::mining::learn

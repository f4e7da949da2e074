#include <gmock/gmock.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

// The paper's studies over ten seeds. A range is what an independent prototype saw at its extremes,
// so it is held against medians, never against single seeds.
namespace forestl::testing {
namespace {

FORESTL_ON_BOTH_ENGINES(Paper);

auto between(double low, double high) {
  return ::testing::AllOf(::testing::Ge(low), ::testing::Le(high));
}

/// The numbers that a script prints, over seeds 1 to 10.
class Study {
 public:
  Study(Context& context, const std::string& script) {
    for (std::uint64_t seed = 1; seed <= 10; ++seed) {
      runs_.push_back(
          nlohmann::json::parse(run_script(context, script, {.seed = seed, .json = true})));
    }
  }

  std::vector<double> all(std::size_t figure) const {
    std::vector<double> values;
    for (const std::vector<double>& run : runs_) values.push_back(run.at(figure));
    std::ranges::sort(values);
    return values;
  }
  double median(std::size_t figure) const { return (all(figure)[4] + all(figure)[5]) / 2; }

 private:
  std::vector<std::vector<double>> runs_;
};

enum Figure : std::uint8_t { kFirst, kLast, kRounds, kCauses };

Study refinement(Context& context, const std::string& system, const std::string& settings) {
  Study study(context, "import traffic\nlet r = refine(" + system +
                           ", congested, traffic_search, " + settings +
                           ")\nprint([r.violations[0], r.violations[-1], r.rounds, "
                           "len(r.causes)])");
  EXPECT_THAT(study.all(kLast), ::testing::Each(0)) << settings;
  return study;
}

TEST_P(Paper, MiningFindsTheTwoStarvedLinks) {
  const Study study(context, R"(
    import traffic
    let data = simulate(Traffic)
    let coarse = mine(data, congested, traffic_search, operators = 0..inf, min_gain = 0.1)
    let fine = mine(data, congested, traffic_search, operators = 0..inf, min_gain = 0.01)
    let guarded = simulate(Traffic, controller = controller(Traffic, fine))
    print([count(data, congested), len(coarse.causes), coarse.f_beta, len(fine.causes), fine.f_beta,
           count(guarded, congested) / guarded.rows]))");
  EXPECT_THAT(study.median(0), between(929 - 37, 929 + 37));
  EXPECT_EQ(study.median(1), 1);
  EXPECT_NEAR(study.median(2), 0.93, 0.01);
  EXPECT_EQ(study.median(3), 2);
  EXPECT_NEAR(study.median(4), 0.99, 0.005);
  EXPECT_NEAR(study.median(5), 0.084, 0.015);
}

TEST_P(Paper, TheThreeRefinementsRemoveCongestion) {
  EXPECT_THAT(refinement(context, "Traffic", "min_gain = 0.01").median(kRounds), between(5, 9));
  EXPECT_THAT(refinement(context, "Traffic", "min_gain = 0.1").median(kRounds), between(7, 15));
  EXPECT_THAT(refinement(context, "Traffic", "operators = 0..0, max_causes = 1, min_gain = 0")
                  .median(kRounds),
              between(8, 14));
}

TEST_P(Paper, FourCausesClearTheCongestedNetwork) {
  const Study study =
      refinement(context, "Traffic(inflow = 10)", "operators = 0..0, max_causes = 1, min_gain = 0");
  EXPECT_THAT(study.median(kFirst), between(1539 - 23, 1539 + 23));
  EXPECT_THAT(study.median(kRounds), between(4, 10));
  EXPECT_EQ(study.median(kCauses), 4);
}

TEST_P(Paper, TheRobotLearnsThePapersFourCauses) {
  const Study study(context, R"(
    import robot
    let r = refine(Robot, in_danger, robot_search)
    formula published = prev ((move == "S" and column > 3 and row > 2) or
                              (move == "N" and column < 4 and row < 3) or
                              (move == "E" and column > 2 and row > 3) or
                              (move == "W" and column < 5 and row < 2))
    system Anywhere {
      state row: int = choice(0..7)
      state column: int = choice(0..6)
      control move: {"N", "E", "S", "W"}
      noise to_row = choice(0..7)
      noise to_column = choice(0..6)
      next row = to_row
      next column = to_column
    }
    let grid = simulate(Anywhere, traces = 100)
    let differing = count(grid, (r.formula and not published) or (published and not r.formula))
    print([r.violations[0], r.violations[-1], r.rounds, len(r.causes), differing]))");
  EXPECT_THAT(study.median(kFirst), between(642 - 75, 642 + 75));
  EXPECT_THAT(study.all(kLast), ::testing::Each(0));
  EXPECT_EQ(study.median(kRounds), 4);
  EXPECT_EQ(study.median(kCauses), 4);
  EXPECT_THAT(study.all(4), ::testing::Each(0));
}

}  // namespace
}  // namespace forestl::testing

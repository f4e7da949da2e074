#include "compiler/engine/levels.hpp"

#include <vector>

#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/naive.hpp"

namespace forestl::engine {
namespace {

FORESTL_ON_BOTH_ENGINES(LevelForm);

TEST_P(LevelForm, GivesTheVerdictOfEachCutUnderAWindow) {
  const LevelKernels kernels(context.engine);
  testing::Generator random(5);
  std::vector<Level> levels;
  std::vector<Point> points;
  const std::vector<std::size_t> lengths{1, 140, 2, 70};
  for (const std::size_t length : lengths) {
    for (std::uint32_t age = 0; age < length; ++age) {
      points.push_back({static_cast<std::uint32_t>(levels.size()), age});
      levels.push_back(static_cast<Level>(random.below(lower::kLevels)));
    }
  }
  const data::Dataset dataset =
      testing::make_dataset({{"x", {levels.begin(), levels.end()}}}, lengths);
  for (int trial = 0; trial < 200; ++trial) {
    const ir::Op op = trial % 2 == 0 ? ir::Op::Once : ir::Op::Historically;
    const ir::Interval interval = random.interval();
    const auto cut = static_cast<double>(random.below(lower::kLevels - 1));
    const ir::NodeId atom = graph.binary(ir::Op::Greater, graph.signal("x"), graph.number(cut));
    const std::vector<bool> expected =
        testing::naive_verdicts(graph, graph.temporal(op, interval, atom), dataset);
    std::vector<Level> seen(3 * points.size());
    kernels.window(op, interval, levels.data(), points, seen.data(), 3);
    for (std::size_t row = 0; row < points.size(); ++row) {
      ASSERT_EQ(seen[3 * row] > cut, expected[row]) << "trial " << trial << ", row " << row;
    }
  }
}

TEST_P(LevelForm, CountsTheChosenPointsIntoAHistogramForEachWindow) {
  constexpr std::size_t kWindows = lower::kWindowsAtOnce;
  testing::Generator random(6);
  std::vector<Level> levels(100 * kWindows);
  for (Level& level : levels) level = static_cast<Level>(random.below(lower::kLevels));
  std::vector<std::uint64_t> weights(100);
  for (std::uint64_t& weight : weights) weight = random.below(9) << (32 * random.below(2));
  const std::vector<std::uint32_t> chosen{0, 1, 7, 50, 99};
  std::vector<std::uint64_t> expected(kWindows * lower::kLevels);
  std::vector<std::uint64_t> counted = expected;
  for (const std::uint32_t point : chosen) {
    for (std::size_t i = 0; i < kWindows; ++i) {
      expected[i * lower::kLevels + levels[point * kWindows + i]] += weights[point];
    }
  }
  LevelKernels(context.engine)
      .count(levels.data(), kWindows, weights.data(), chosen, counted.data());
  EXPECT_EQ(counted, expected);
}

}  // namespace
}  // namespace forestl::engine

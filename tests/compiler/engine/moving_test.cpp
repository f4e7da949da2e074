#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <random>

#include "runtime/data/evaluate.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"

namespace forestl::testing {
namespace {

using ir::Op;
using Series = std::vector<double>;

constexpr std::array kWindows{Op::MovingMean, Op::MovingSum, Op::MovingMin, Op::MovingMax,
                              Op::MovingStd};

/// By the definition, in more digits than a double has.
double textbook(Op op, Series window) {
  std::erase_if(window, [](double sample) { return std::isnan(sample); });
  const long double sum = std::accumulate(window.begin(), window.end(), 0.0L);
  if (op == Op::MovingSum) return static_cast<double>(sum);
  if (window.empty()) return NAN;
  if (op == Op::MovingMin) return std::ranges::min(window);
  if (op == Op::MovingMax) return std::ranges::max(window);
  const auto count = static_cast<long double>(window.size());
  long double squares = 0;
  for (const double sample : window) squares += (sample - sum / count) * (sample - sum / count);
  return static_cast<double>(op == Op::MovingMean ? sum / count : std::sqrt(squares / count));
}

class Moving : public OnBothEngines {
 protected:
  /// From the block form, once the step form has given the same bits.
  Series values(Op op, std::int64_t steps, const data::Dataset& dataset) {
    const ir::NodeId value = graph.moving(op, graph.signal("x"), steps);
    const Series block = data::Evaluator(context, dataset).values(value);
    const Series step =
        data::robustness(context, dataset, graph.binary(Op::Greater, value, graph.number(0)));
    for (std::size_t row = 0; row < block.size(); ++row) {
      EXPECT_EQ(step[row], std::isnan(block[row]) ? -ir::kInfinity : block[row])
          << ir::spelling(op) << " over " << steps << " at " << row;
    }
    return block;
  }
};
FORESTL_INSTANTIATE(Moving);

TEST_P(Moving, WindowsAreWhatTheirDefinitionsSay) {
  std::mt19937_64 random(1);
  Series x(260);
  for (double& sample : x) {
    sample = random() % 4 == 0 ? NAN : static_cast<double>(random() % 2001) / 100 - 10;
  }
  const data::Dataset dataset = make_dataset({{"x", x}}, {200, 1, 59});
  for (const Op op : kWindows) {
    for (const std::int64_t steps : {1, 2, 3, 7, 64, 100'000'000}) {
      const Series found = values(op, steps, dataset);
      for (std::int64_t row = 0; row < std::ssize(x); ++row) {
        const std::int64_t start = row < 200 ? 0 : std::min<std::int64_t>(row, 201);
        const Series window(x.begin() + std::max(start, row - steps + 1), x.begin() + row + 1);
        ASSERT_THAT(found[static_cast<std::size_t>(row)],
                    ::testing::NanSensitiveDoubleNear(textbook(op, window), 1e-11))
            << ir::spelling(op) << " over " << steps << " at " << row;
      }
    }
  }
}

TEST_P(Moving, NothingOutlivesItsWindow) {
  Series calm(60);
  for (std::size_t row = 0; row < calm.size(); ++row)
    calm[row] = 0.1 * static_cast<double>(row % 7);
  Series wild = calm;
  wild[3] = 1e300;
  wild[9] = ir::kInfinity;
  wild[11] = -ir::kInfinity;
  for (const Op op : kWindows) {
    const Series expected = values(op, 8, make_dataset({{"x", calm}}));
    const Series found = values(op, 8, make_dataset({{"x", wild}}));
    EXPECT_EQ(Series(found.begin() + 19, found.end()),
              Series(expected.begin() + 19, expected.end()))
        << ir::spelling(op);
  }
}

TEST_P(Moving, ADeviationSurvivesALargeOffset) {
  Series x(100);
  for (std::size_t row = 0; row < x.size(); ++row) x[row] = 1e9 + static_cast<double>(row % 2);
  EXPECT_NEAR(values(Op::MovingStd, 10, make_dataset({{"x", x}})).at(94), 0.5, 1e-6);
  EXPECT_THAT(values(Op::MovingStd, 10, make_dataset({{"x", Series(50, 0.1)}})),
              ::testing::Each(0));
}

TEST_P(Moving, SmoothingStartsAtTheFirstSampleOfEachTrace) {
  const data::Dataset dataset = make_dataset({{"x", {NAN, 8, 0, NAN, 2, 1, 5}}}, {5, 2});
  EXPECT_THAT(values(Op::Smoothed, 4, dataset),
              ::testing::ElementsAre(::testing::IsNan(), 8, 6, 6, 5, 1, 2));
  EXPECT_EQ(values(Op::Smoothed, 1, make_dataset({{"x", {1e300, 0.1}}})), (Series{1e300, 0.1}));
}

}  // namespace
}  // namespace forestl::testing

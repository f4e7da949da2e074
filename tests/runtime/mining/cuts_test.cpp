#include "runtime/mining/vocabulary/cuts.hpp"

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "compiler/ir/signal.hpp"

namespace forestl::mining {
namespace {

using ::testing::ElementsAre;
using ::testing::IsEmpty;

TEST(Cuts, HaveTheFewestDigitsThatSplitTheSameWay) {
  EXPECT_EQ(roundest_between(9.73, 10.4), 10);
  EXPECT_EQ(roundest_between(0.1231, 0.1262), 0.125);
  EXPECT_EQ(roundest_between(-0.3, 7), 0);
  EXPECT_EQ(roundest_between(-2051, -1999), -2000);
  EXPECT_EQ(roundest_between(6, 7), 6.5);
  EXPECT_EQ(roundest_between(1.1e308, 1.7e308), 1.4e308);
  EXPECT_EQ(roundest_between(1, std::nextafter(1, 2)), 1);
}

TEST(Cuts, SplitAFewValuesEverywhereAndSkipThoseNotFinite) {
  const std::vector<double> samples{3, 1, std::nan(""), 1, 10, ir::kInfinity};
  EXPECT_THAT(quantile_cuts(samples), ElementsAre(2, 6));
  EXPECT_THAT(quantile_cuts(std::vector<double>{4, 4}), IsEmpty());
  EXPECT_THAT(quantile_cuts(std::vector{std::nan("")}), IsEmpty());
}

TEST(Cuts, LieAtTheQuantiles) {
  std::mt19937_64 random(1);
  std::vector<double> samples(1001);
  for (double& sample : samples) sample = std::exp(static_cast<double>(random() % 1'000'000) / 1e5);
  const std::vector<double> splits = quantile_cuts(samples);
  ASSERT_EQ(splits.size(), kQuantiles.size());
  for (std::size_t i = 0; i < splits.size(); ++i) {
    const auto below = std::ranges::count_if(samples, [&](double x) { return x < splits[i]; });
    EXPECT_NEAR(static_cast<double>(below), 1000 * kQuantiles[i], 1);
    EXPECT_EQ(std::ranges::count(samples, splits[i]), 0);
  }
}

TEST(Cuts, SetApartAValueThatFillsTheUpperQuantiles) {
  std::vector<double> samples(10'000, 100);
  for (std::size_t i = 0; i < 20; ++i) samples[i] = static_cast<double>(i);
  EXPECT_THAT(quantile_cuts(samples), ElementsAre(60));
}

}  // namespace
}  // namespace forestl::mining

#pragma once

#include <array>
#include <span>
#include <vector>

namespace forestl::mining {

/// The deciles, and the tails, where the causes of rare events lie.
inline constexpr std::array kDefaultQuantiles{0.01, 0.05, 0.1, 0.2, 0.3,  0.4, 0.5,
                                              0.6,  0.7,  0.8, 0.9, 0.95, 0.99};

/// The number with the fewest digits strictly between `low` and `high`; `low` if there is none.
double roundest_between(double low, double high);

/// Ascending numbers that split the finite `samples` at the ascending `quantiles`, or between every
/// two values if they are fewer than that. Each lies between two samples, so `<` and `>` agree.
std::vector<double> thresholds(std::span<const double> samples,
                               std::span<const double> quantiles = kDefaultQuantiles);

}  // namespace forestl::mining

#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

/// Where a numeric feature is cut into atoms. Each search can afford another number of cuts, and so
/// has a policy of its own. All give ascending numbers with few digits, since people read them.
namespace forestl::mining {

/// The deciles, and the tails, where the causes of rare events lie.
inline constexpr std::array kQuantiles{0.01, 0.05, 0.1, 0.2, 0.3,  0.4, 0.5,
                                       0.6,  0.7,  0.8, 0.9, 0.95, 0.99};

/// The number with the fewest digits strictly between `low` and `high`; `low` if there is none.
double roundest_between(double low, double high);

/// For the exact search, which grows with each atom: at `kQuantiles` of the finite `samples`, or
/// between every two values if they are fewer. Each lies between two samples, so `<` and `>` agree.
std::vector<double> quantile_cuts(std::span<const double> samples);

/// For a histogram: at most `count`, each between two of the finite samples `all`. Of them,
/// `among_positives` are at quantiles of the `positives`, which may crowd in one spot, and
/// `at_borders` are where a decision tree would part those from the rest.
std::vector<double> histogram_cuts(std::vector<double> all, std::vector<double> positives,
                                   std::size_t count, std::size_t among_positives,
                                   std::size_t at_borders);

struct LabelledValue {
  double value;
  bool positive;
};

/// The cut above which `steps` have the least `error`, a function of how many of each kind those
/// are. Of the cuts within a share `slack` of that, it is the one with the fewest digits. Empty if
/// no finite cut tells any steps apart.
std::optional<double> best_cut(
    std::vector<LabelledValue> steps, double slack,
    const std::function<double(std::uint32_t positives, std::uint32_t negatives)>& error);

}  // namespace forestl::mining

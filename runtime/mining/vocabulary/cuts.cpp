#include "runtime/mining/vocabulary/cuts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>

#include "compiler/ir/print.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::mining {
namespace {

/// Splits just above `value`, or just below it if it is the largest.
double split_at(std::span<const double> values, double value) {
  double below = -ir::kInfinity;
  double above = ir::kInfinity;
  for (const double other : values) {
    below = std::max(below, other < value ? other : below);
    above = std::min(above, other > value ? other : above);
  }
  return std::isinf(above) ? roundest_between(below, value) : roundest_between(value, above);
}

/// Whether a cut fits between two samples. Differences that are equal on paper, such as 0.3 - 0.2
/// and 0.2 - 0.1, are not apart.
bool are_apart(double low, double high) {
  constexpr double kRoundingError = 1e-9;
  return high - low > kRoundingError * std::min(std::abs(low), std::abs(high));
}

/// A quantile for each x in 0..1, closer together in the tails, where rare events have their
/// causes.
double towards_tails(double x) {
  return x * x * (3 - 2 * x);
}

}  // namespace

double roundest_between(double low, double high) {
  if (low < 0 && high > 0) return 0;
  const double middle = std::midpoint(low, high);
  for (int digits = 0; digits < std::numeric_limits<double>::max_digits10; ++digits) {
    const std::string text = fmt::format("{:.{}e}", middle, digits);
    double rounded = low;
    std::from_chars(text.data(), text.data() + text.size(), rounded);
    if (low < rounded && rounded < high) return rounded;
  }
  return low;
}

std::vector<double> quantile_cuts(std::span<const double> samples) {
  std::vector<double> values;
  values.reserve(samples.size());
  std::ranges::copy_if(samples, std::back_inserter(values),
                       [](double sample) { return std::isfinite(sample); });

  std::vector<double> splits;
  const std::size_t few = kQuantiles.size() + 1;
  if (const std::vector<double> sorted = data::distinct_values(values, few); sorted.size() <= few) {
    for (std::size_t i = 1; i < sorted.size(); ++i) {
      splits.push_back(roundest_between(sorted[i - 1], sorted[i]));
    }
    return splits;
  }

  auto placed = values.begin();
  for (const double quantile : kQuantiles) {
    const auto nth = values.begin() +
                     static_cast<std::ptrdiff_t>(quantile * static_cast<double>(values.size() - 1));
    std::nth_element(placed, nth, values.end());
    placed = nth;
    const double split = split_at(values, *nth);
    if (splits.empty() || split > splits.back()) splits.push_back(split);
  }
  return splits;
}

std::vector<double> histogram_cuts(std::vector<double> all, std::vector<double> positives,
                                   std::size_t count, std::size_t among_positives) {
  FORESTL_ASSERT(among_positives <= count);
  std::ranges::sort(all);
  std::ranges::sort(positives);
  std::vector<std::size_t> gaps;  // Each is the position of the value above it.
  for (std::size_t i = 1; i < all.size(); ++i) {
    if (are_apart(all[i - 1], all[i])) gaps.push_back(i);
  }

  if (gaps.size() > count) {
    std::vector<std::size_t> chosen;
    const auto choose = [&](const std::vector<double>& among, std::size_t quota) {
      for (std::size_t i = 0; i < quota && !among.empty(); ++i) {
        const double share =
            towards_tails((static_cast<double>(i) + 0.5) / static_cast<double>(quota));
        const double value =
            among[static_cast<std::size_t>(share * static_cast<double>(among.size()))];
        auto gap =
            std::ranges::upper_bound(gaps, value, {}, [&](std::size_t at) { return all[at]; });
        if (gap == gaps.end() || (share < 0.5 && gap != gaps.begin())) --gap;
        chosen.push_back(*gap);
      }
    };
    choose(all, count - among_positives);
    choose(positives, among_positives);
    std::ranges::sort(chosen);
    gaps.assign(chosen.begin(), std::unique(chosen.begin(), chosen.end()));
  }
  std::vector<double> cuts;
  for (const std::size_t gap : gaps) cuts.push_back(roundest_between(all[gap - 1], all[gap]));
  return cuts;
}

std::optional<double> best_cut(std::vector<LabelledValue> steps, double slack,
                               const std::function<double(std::uint32_t, std::uint32_t)>& error) {
  struct Gap {
    double low;
    double high;
    double error;
  };
  constexpr std::size_t kFewDigits = 6;
  const auto digits = [](double number) { return ir::print_number(std::abs(number)).size(); };
  std::ranges::sort(steps, std::greater(), &LabelledValue::value);
  std::vector<Gap> gaps;
  std::uint32_t positives = 0;
  std::uint32_t negatives = 0;
  for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
    ++(steps[i].positive ? positives : negatives);
    const double low = steps[i + 1].value;
    const double high = steps[i].value;
    // A label that says `x - y > 1.5` does tell 1.5 from what rounding made of it.
    if (std::isfinite(low) && std::isfinite(high) && low < high &&
        (are_apart(low, high) || digits(low) <= kFewDigits)) {
      gaps.push_back({low, high, error(positives, negatives)});
    }
  }
  if (gaps.empty()) return {};
  const auto best = std::ranges::min_element(gaps, {}, &Gap::error);
  const auto is_worse = [&](const Gap& gap) { return gap.error > best->error * (1 + slack); };
  const auto highest = std::find_if(std::reverse_iterator(best), gaps.rend(), is_worse).base();
  const auto lowest = std::prev(std::find_if(best, gaps.end(), is_worse));
  // The comparison is strict, so the sample below the gap is a cut for it too.
  const double inside = roundest_between(lowest->low, highest->high);
  return digits(lowest->low) < digits(inside) ? lowest->low : inside;
}

}  // namespace forestl::mining

#include "runtime/mining/thresholds.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <numeric>
#include <set>

namespace forestl::mining {
namespace {

/// The distinct values, or `limit` of them if there are more.
std::set<double> distinct(std::span<const double> values, std::size_t limit) {
  std::set<double> found;
  for (const double value : values) {
    if (found.insert(value).second && found.size() == limit) break;
  }
  return found;
}

/// Splits just above `value`, or just below it if it is the largest.
double split_at(std::span<const double> values, double value) {
  double below = -std::numeric_limits<double>::infinity();
  double above = std::numeric_limits<double>::infinity();
  for (const double other : values) {
    below = std::max(below, other < value ? other : below);
    above = std::min(above, other > value ? other : above);
  }
  return std::isinf(above) ? roundest_between(below, value) : roundest_between(value, above);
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

std::vector<double> thresholds(std::span<const double> samples, std::span<const double> quantiles) {
  std::vector<double> values;
  values.reserve(samples.size());
  std::ranges::copy_if(samples, std::back_inserter(values),
                       [](double sample) { return std::isfinite(sample); });

  std::vector<double> splits;
  const std::size_t many = quantiles.size() + 2;
  if (const std::set<double> few = distinct(values, many); few.size() < many) {
    const std::vector<double> sorted(few.begin(), few.end());
    for (std::size_t i = 1; i < sorted.size(); ++i) {
      splits.push_back(roundest_between(sorted[i - 1], sorted[i]));
    }
    return splits;
  }

  auto placed = values.begin();
  for (const double quantile : quantiles) {
    const auto nth = values.begin() +
                     static_cast<std::ptrdiff_t>(quantile * static_cast<double>(values.size() - 1));
    std::nth_element(placed, nth, values.end());
    placed = nth;
    const double split = split_at(values, *nth);
    if (splits.empty() || split > splits.back()) splits.push_back(split);
  }
  return splits;
}

}  // namespace forestl::mining

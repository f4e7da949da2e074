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

double rounded_to(double number, int digits) {
  const std::string text = fmt::format("{:.{}e}", number, digits - 1);
  std::from_chars(text.data(), text.data() + text.size(), number);
  return number;
}

/// A label that says `x - y > 1.5` does tell 1.5 from what rounding made of it.
bool has_round_cut(double low, double high) {
  constexpr int kFewDigits = 5;
  const double cut = rounded_to(low, kFewDigits);
  return low <= cut && cut < high;
}

/// A quantile for each x in 0..1, closer together in the tails, where rare events have their
/// causes.
double towards_tails(double x) {
  return x * x * (3 - 2 * x);
}

/// The `count` of `gaps` that lower the Gini impurity most, each in the light of those before it.
/// A gap is a position in the ascending `all`, of which the ascending `positives` are a part.
std::vector<std::size_t> class_borders(std::span<const double> all,
                                       std::span<const double> positives,
                                       std::span<const std::size_t> gaps, std::size_t count) {
  struct Place {
    double steps;
    double positives;
  };
  std::vector<Place> below{{0, 0}};
  for (std::size_t seen = 0; const std::size_t gap : gaps) {
    while (seen < positives.size() && positives[seen] < all[gap]) ++seen;
    below.push_back({static_cast<double>(gap), static_cast<double>(seen)});
  }
  below.push_back({static_cast<double>(all.size()), static_cast<double>(positives.size())});

  struct Part {
    std::size_t first;
    std::size_t last;
    std::size_t split = 0;
    double gain = 0;
  };
  const auto appraised = [&](Part part) {
    const auto [from, hits_before] = below[part.first];
    const double size = below[part.last].steps - from;
    const double share = (below[part.last].positives - hits_before) / size;
    for (std::size_t i = part.first + 1; i < part.last; ++i) {
      const double left = below[i].steps - from;
      const double excess = below[i].positives - hits_before - share * left;
      const double spread = left * (size - left);
      if (excess * excess * size <= part.gain * spread) continue;
      part.gain = excess * excess * size / spread;
      part.split = i;
    }
    return part;
  };
  std::vector<Part> parts{appraised({0, below.size() - 1})};
  std::vector<std::size_t> borders;
  while (borders.size() < count) {
    const auto best = std::ranges::max_element(parts, {}, &Part::gain);
    const auto [first, last, split, gain] = *best;
    if (gain == 0) break;
    borders.push_back(gaps[split - 1]);
    *best = appraised({first, split});
    parts.push_back(appraised({split, last}));
  }
  return borders;
}

}  // namespace

double roundest_between(double low, double high) {
  if (low < 0 && high > 0) return 0;
  const double middle = std::midpoint(low, high);
  for (int digits = 1; digits <= std::numeric_limits<double>::max_digits10; ++digits) {
    const double rounded = rounded_to(middle, digits);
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
                                   std::size_t count, std::size_t among_positives,
                                   std::size_t at_borders) {
  FORESTL_ASSERT(among_positives + at_borders <= count);
  std::ranges::sort(all);
  std::ranges::sort(positives);
  std::vector<std::size_t> gaps;  // Each is the position of the value above it.
  for (std::size_t i = 1; i < all.size(); ++i) {
    if (are_apart(all[i - 1], all[i])) gaps.push_back(i);
  }

  if (gaps.size() > count) {
    std::vector<std::size_t> chosen = class_borders(all, positives, gaps, at_borders);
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
    choose(all, count - among_positives - at_borders);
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
  const auto digits = [](double number) { return ir::print_number(std::abs(number)).size(); };
  std::ranges::sort(steps, std::greater(), &LabelledValue::value);
  std::vector<Gap> gaps;
  std::uint32_t positives = 0;
  std::uint32_t negatives = 0;
  for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
    ++(steps[i].positive ? positives : negatives);
    const double low = steps[i + 1].value;
    const double high = steps[i].value;
    if (std::isfinite(low) && std::isfinite(high) && low < high &&
        (are_apart(low, high) || has_round_cut(low, high))) {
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

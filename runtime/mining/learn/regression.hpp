#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

/// Small fits with round coefficients. Values that are not finite are passed over.
namespace forestl::mining::learn {

using Series = std::vector<double>;

struct Spread {
  double mean = 0;
  double deviation = 0;
};
Spread spread_of(std::span<const double> values);

/// For each of `series`, the other that correlates most with it, if by at least `least`. It takes
/// all pairs, but on so few steps that this is cheap beside a search.
std::vector<std::optional<std::size_t>> best_partners(std::span<const Series> series, double least);

struct Line {
  double slope = 0;
  double intercept = 0;
};
/// By least squares, with no more digits than the scatter about it warrants.
std::optional<Line> fit_line(std::span<const double> x, std::span<const double> y);

struct Summand {
  std::size_t series = 0;
  double weight = 1;
};
/// The first weight is 1.
using WeightedSum = std::vector<Summand>;

/// Logistic regression with forward selection: a sum for each size from 2 up to `most`, for as long
/// as a further series clearly helps to tell where `labels` hold.
std::vector<WeightedSum> fit_sums(std::span<const Series> series, const std::vector<bool>& labels,
                                  std::size_t most);

}  // namespace forestl::mining::learn

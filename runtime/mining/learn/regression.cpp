#include "runtime/mining/learn/regression.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <algorithm>
#include <cmath>

#include "runtime/mining/vocabulary/cuts.hpp"

namespace forestl::mining::learn {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr std::size_t kStepsForPartners = 256;
constexpr int kNewtonSteps = 12;
/// Keeps the weights finite where a sum tells the labels exactly.
constexpr double kRidge = 1e-3;
/// A further summand must take this share off the loss, and a rounder weight may add the other.
constexpr double kLeastGain = 0.05;
constexpr double kRoundingLoss = 0.02;

/// A column for each of `series`, in deviations from its mean, at every `stride`th step.
MatrixXd standardised(std::span<const Series> series, std::size_t stride) {
  const std::size_t rows = (series.front().size() + stride - 1) / stride;
  MatrixXd columns(rows, series.size());
  for (std::size_t i = 0; i < series.size(); ++i) {
    const auto [mean, deviation] = spread_of(series[i]);
    for (std::size_t row = 0; row < rows; ++row) {
      const double score = (series[i][row * stride] - mean) / deviation;
      columns(static_cast<Index>(row), static_cast<Index>(i)) = std::isfinite(score) ? score : 0;
    }
  }
  return columns;
}

double roundest_near(double value, double slack) {
  return slack > 0 ? roundest_between(value - slack, value + slack) : value;
}

/// A logistic regression on the columns of `design`, of which the first is all ones.
struct Logistic {
  Logistic(const MatrixXd& design, const VectorXd& labels)
      : weights(VectorXd::Zero(design.cols())) {
    const auto loss_at = [&](const VectorXd& tried) {
      const VectorXd odds = design.lazyProduct(tried);
      double sum = kRidge * tried.squaredNorm() / 2;
      for (Index i = 0; i < odds.size(); ++i) {
        sum +=
            std::max(odds[i], 0.0) + std::log1p(std::exp(-std::abs(odds[i]))) - labels[i] * odds[i];
      }
      return sum;
    };
    loss = loss_at(weights);
    for (int step = 0; step < kNewtonSteps; ++step) {
      const VectorXd chances = design.lazyProduct(weights).unaryExpr(
          [](double odds) { return 1 / (1 + std::exp(-odds)); });
      errors = labels - chances;
      variances = chances.array() * (1 - chances.array());
      const MatrixXd weighted = variances.asDiagonal() * design;
      MatrixXd hessian = design.transpose().lazyProduct(weighted);
      hessian.diagonal().array() += kRidge;
      curvature.compute(hessian);
      VectorXd move = curvature.solve(design.transpose().lazyProduct(errors) - kRidge * weights);
      double next = loss_at(weights + move);
      for (int halvings = 0; halvings < 4 && !(next < loss); ++halvings) {
        move /= 2;
        next = loss_at(weights + move);
      }
      if (!(next < loss * (1 - 1e-3))) break;
      weights += move;
      loss = next;
    }
  }

  /// About how much `column` would take off the loss: half of Rao's score statistic.
  double gain_of(const MatrixXd& design, const VectorXd& column) const {
    const VectorXd weighted = variances.cwiseProduct(column);
    const VectorXd shared = design.transpose().lazyProduct(weighted);
    const double own = column.dot(weighted) - shared.dot(curvature.solve(shared)) + kRidge;
    const double slope = column.dot(errors);
    return slope * slope / own / 2;
  }

  VectorXd weights;
  double loss = 0;
  VectorXd errors;
  VectorXd variances;
  Eigen::LDLT<MatrixXd> curvature;
};

/// The weights of `fit` in the units of `series`, as round as the loss allows.
WeightedSum rounded_sum(const Logistic& fit, const MatrixXd& design, const VectorXd& labels,
                        std::span<const Series> series, std::span<const std::size_t> chosen) {
  std::vector<double> deviations;
  for (const std::size_t one : chosen) deviations.push_back(spread_of(series[one]).deviation);
  WeightedSum sum;
  for (const double slack : {0.2, 0.05, 0.01, 0.002}) {
    sum = {{chosen.front(), 1}};
    MatrixXd line = design.leftCols(2);
    for (std::size_t i = 1; i < chosen.size(); ++i) {
      const auto column = static_cast<Index>(i + 1);
      const double unit = deviations.front() / deviations[i];
      const double exact = fit.weights[column] / fit.weights[1] * unit;
      sum.push_back({chosen[i], roundest_near(exact, slack * std::abs(exact))});
      line.col(1) += sum.back().weight / unit * design.col(column);
    }
    if (Logistic(line, labels).loss <= fit.loss * (1 + kRoundingLoss) + 1) break;
  }
  return sum;
}

}  // namespace

Spread spread_of(std::span<const double> values) {
  double count = 0;
  double sum = 0;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    ++count;
    sum += value;
  }
  const double mean = sum / std::max(count, 1.0);
  double squares = 0;
  for (const double value : values) {
    if (std::isfinite(value)) squares += (value - mean) * (value - mean);
  }
  return {mean, std::sqrt(squares / std::max(count, 1.0))};
}

std::vector<std::optional<std::size_t>> best_partners(std::span<const Series> series,
                                                      double least) {
  std::vector<std::optional<std::size_t>> partners(series.size());
  if (series.empty() || series.front().empty()) return partners;
  MatrixXd columns = standardised(series, series.front().size() / kStepsForPartners + 1);
  for (Index i = 0; i < columns.cols(); ++i) columns.col(i).normalize();
  std::vector<double> best(series.size(), least);
  for (std::size_t i = 0; i < series.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double size =
          std::abs(columns.col(static_cast<Index>(i)).dot(columns.col(static_cast<Index>(j))));
      for (const auto& [one, other] : {std::pair(i, j), std::pair(j, i)}) {
        if (size <= best[one]) continue;
        best[one] = size;
        partners[one] = other;
      }
    }
  }
  return partners;
}

std::optional<Line> fit_line(std::span<const double> x, std::span<const double> y) {
  Series across;
  Series up;
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (!std::isfinite(x[i] + y[i])) continue;
    across.push_back(x[i]);
    up.push_back(y[i]);
  }
  const Spread of_x = spread_of(across);
  const Spread of_y = spread_of(up);
  double covariance = 0;
  for (std::size_t i = 0; i < up.size(); ++i) {
    covariance += (across[i] - of_x.mean) * (up[i] - of_y.mean) / static_cast<double>(up.size());
  }
  const double exact = covariance / (of_x.deviation * of_x.deviation);
  for (std::size_t i = 0; i < up.size(); ++i) up[i] -= exact * across[i];
  // Each may be off by a share of the scatter that adds next to nothing to it.
  const double slack = 0.2 * std::max(spread_of(up).deviation, 1e-9 * of_y.deviation);
  const double slope = roundest_near(exact, slack / of_x.deviation);
  const double intercept = roundest_near(of_y.mean - slope * of_x.mean, slack);
  if (!std::isnormal(slope) || !std::isfinite(intercept)) return {};
  return Line{slope, intercept};
}

std::vector<WeightedSum> fit_sums(std::span<const Series> series, const std::vector<bool>& labels,
                                  std::size_t most) {
  const auto positives = std::ranges::count(labels, true);
  if (series.size() < 2 || positives == 0 || positives == std::ssize(labels)) return {};
  const MatrixXd columns = standardised(series, 1);
  VectorXd truth(columns.rows());
  std::ranges::copy(labels, truth.data());

  std::vector<WeightedSum> sums;
  std::vector<std::size_t> chosen;
  MatrixXd design = VectorXd::Ones(columns.rows());
  for (Logistic fit(design, truth); chosen.size() < std::min(most, series.size());) {
    std::vector<double> gains;
    for (Index i = 0; i < columns.cols(); ++i) gains.push_back(fit.gain_of(design, columns.col(i)));
    for (const std::size_t taken : chosen) gains[taken] = -1;
    chosen.push_back(static_cast<std::size_t>(std::ranges::max_element(gains) - gains.begin()));
    design.conservativeResize(Eigen::NoChange, design.cols() + 1);
    design.rightCols(1) = columns.col(static_cast<Index>(chosen.back()));
    const double before = fit.loss;
    fit = Logistic(design, truth);
    if (chosen.size() == 1) continue;
    if (!(fit.loss < before * (1 - kLeastGain))) break;
    const WeightedSum sum = rounded_sum(fit, design, truth, series, chosen);
    const auto is_usable = [](const Summand& one) { return std::isnormal(one.weight); };
    if (std::ranges::all_of(sum, is_usable)) sums.push_back(sum);
  }
  return sums;
}

}  // namespace forestl::mining::learn

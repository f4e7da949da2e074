#include "runtime/control/shield/sample.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

namespace forestl::control {
namespace {

/// Of a variance: keeps columns that move together from being told apart by rounding.
constexpr double kRidge = 1e-3;
/// An anchor is the middle of so many points.
constexpr std::size_t kNearest = 24;

template <class Covariance>
Eigen::LLT<Eigen::MatrixXd> factorise(const Form& columns, const Covariance& covariance) {
  Eigen::MatrixXd matrix(columns.size(), columns.size());
  for (Eigen::Index i = 0; i < matrix.rows(); ++i) {
    for (Eigen::Index j = 0; j < matrix.cols(); ++j) {
      matrix(i, j) = covariance(columns[i].feature, columns[j].feature);
    }
  }
  return matrix.llt();
}

Eigen::VectorXd coefficients_of(const Form& form) {
  Eigen::VectorXd vector(form.size());
  for (Eigen::Index i = 0; i < vector.size(); ++i) vector[i] = form[i].coefficient;
  return vector;
}

Form with_coefficients(Form form, const Eigen::VectorXd& vector) {
  for (Eigen::Index i = 0; i < vector.size(); ++i) form[i].coefficient = vector[i];
  return form;
}

}  // namespace

double value_at(const Form& form, const Point& point) {
  double sum = 0;
  for (const auto& [column, coefficient] : form) sum += coefficient * point[column];
  return sum;
}

Sample::Sample(const Layout& layout, std::size_t family, std::vector<Point> points)
    : layout_(&layout),
      points_(std::move(points)),
      mean_(column_of(layout.controls().size())),
      places_(mean_.size()) {
  FORESTL_ASSERT(!points_.empty());
  const Site& site = layout.families()[family].sites.front();
  std::vector<std::size_t> columns = site.features;
  for (const std::size_t i : layout.groups()[site.group].controls) columns.push_back(column_of(i));
  used_ = columns.size();
  covariances_.resize(used_ * used_);
  const auto count = static_cast<double>(points_.size());
  // A sample that is not finite, or huge, says nothing of the scale of the others.
  const auto offset = [&](const Point& point, std::size_t column) {
    return std::abs(point[column]) < 1e100 ? point[column] - mean_[column] : 0;
  };
  for (std::size_t i = 0; i < used_; ++i) {
    places_[columns[i]] = i;
    double sum = 0;
    for (const Point& point : points_) sum += offset(point, columns[i]);
    mean_[columns[i]] = sum / count;
    for (std::size_t j = 0; j <= i; ++j) {
      sum = 0;
      for (const Point& point : points_)
        sum += offset(point, columns[i]) * offset(point, columns[j]);
      covariances_[i * used_ + j] = covariances_[j * used_ + i] = sum / count;
    }
    double& variance = covariances_[i * used_ + i];
    const double least = 1e-12 * mean_[columns[i]] * mean_[columns[i]];
    variance = variance > least ? variance * (1 + kRidge) : std::max(1.0, least);
  }
}

double Sample::covariance(std::size_t a, std::size_t b) const {
  return covariances_[places_[a] * used_ + places_[b]];
}

Form Sample::form(const Rule& rule, std::size_t i) const {
  Form form = rule.conditions[i].terms;
  if (i == 0 && rule.slope != 0) form.push_back({column_of(rule.ranges[0].control), rule.slope});
  return form;
}

void Sample::set_form(Rule& rule, std::size_t i, Form form) const {
  const auto slope =
      std::ranges::find(form, column_of(rule.ranges[0].control), &Inequality::Term::feature);
  FORESTL_ASSERT(i == 0 || slope == form.end());
  if (i == 0) rule.slope = slope == form.end() ? 0 : slope->coefficient;
  if (slope != form.end()) form.erase(slope);
  rule.conditions[i].terms = std::move(form);
}

bool Sample::holds(const Rule& rule, std::size_t i, const Point& point) const {
  const Inequality& condition = rule.conditions[i];
  double value = value_at(condition.terms, point);
  if (i == 0 && rule.slope != 0) value += rule.slope * point[column_of(rule.ranges[0].control)];
  return condition.is_strict ? value > condition.threshold : value >= condition.threshold;
}

double Sample::deviation(const Form& form) const {
  double variance = 0;
  for (const auto& [a, first] : form) {
    for (const auto& [b, second] : form) variance += first * second * covariance(a, b);
  }
  return variance > 0 ? std::sqrt(variance) : 1;
}

Form Sample::steepest(const Form& offset) const {
  const auto factors = factorise(offset, [this](auto a, auto b) { return covariance(a, b); });
  return with_coefficients(offset, factors.solve(coefficients_of(offset)));
}

Form Sample::whitened(const Form& numbers) const {
  const auto factors = factorise(numbers, [this](auto a, auto b) { return covariance(a, b); });
  return with_coefficients(numbers, factors.matrixU().solve(coefficients_of(numbers)));
}

Point Sample::anchor(const Rule& rule, std::size_t i) const {
  const Form own = form(rule, i);
  const double far = 3 * deviation(own);
  std::vector<std::pair<double, std::size_t>> distances;
  for (std::size_t number = 0; number < points_.size(); ++number) {
    double distance = std::abs(value_at(own, points_[number]) - rule.conditions[i].threshold);
    for (std::size_t j = 0; j < rule.conditions.size(); ++j) {
      if (j != i && !holds(rule, j, points_[number])) distance += far;
    }
    if (std::isfinite(distance)) distances.emplace_back(distance, number);
  }
  if (distances.empty()) return mean_;
  const std::size_t count = std::min(kNearest, distances.size());
  std::ranges::partial_sort(distances, distances.begin() + static_cast<std::ptrdiff_t>(count));
  Point middle(mean_.size());
  for (const auto& [distance, number] : std::span(distances).first(count)) {
    for (std::size_t column = 0; column < middle.size(); ++column) {
      const double value = points_[number][column];
      middle[column] += (std::isfinite(value) ? value : mean_[column]) / static_cast<double>(count);
    }
  }
  return middle;
}

bool is_tunable(const Layout& layout, const Rule& rule, std::size_t i) {
  const std::vector<Inequality::Term>& terms = rule.conditions[i].terms;
  return terms.size() != 1 || (i == 0 && rule.slope != 0) ||
         layout.features()[terms.front().feature].kind != Feature::Kind::Truth;
}

bool is_fixed(const Layout& layout, const Rule& rule, std::size_t i) {
  return !is_tunable(layout, rule, i) ||
         !layout.features()[rule.conditions[i].terms.front().feature].domain.empty();
}

void set_threshold(const Layout& layout, Rule& rule, std::size_t i, double threshold) {
  Inequality& condition = rule.conditions[i];
  condition.threshold = threshold;
  if (condition.terms.empty()) return;
  const auto [feature, sign] = condition.terms.front();
  const std::vector<double>& domain = layout.features()[feature].domain;
  if (domain.empty()) return;
  FORESTL_ASSERT(condition.terms.size() == 1 && std::abs(sign) == 1);
  const auto distance = [cut = sign * threshold](double value) { return std::abs(value - cut); };
  condition.threshold = sign * std::ranges::min(domain, {}, distance);
}

}  // namespace forestl::control

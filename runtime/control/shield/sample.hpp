#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "runtime/control/shield/layout.hpp"

namespace forestl::control {

/// A step of one site, as if it were the first of its family: a column for each feature, and then
/// one for each control.
using Point = std::vector<double>;
/// A linear form of columns.
using Form = std::vector<Inequality::Term>;

double value_at(const Form& form, const Point& point);

/// Points that a shield leads to. They say how far is far: forms are tilted and moved in units of
/// their deviations, so the search does not depend on the units of the plant.
class Sample {
 public:
  Sample(const Layout& layout, std::size_t family, std::vector<Point> points);

  const std::vector<Point>& points() const { return points_; }
  const Point& mean() const { return mean_; }
  std::size_t column_of(std::size_t control) const { return layout_->features().size() + control; }

  /// Condition `i` of `rule`, with its slope as the last term, and the reverse.
  Form form(const Rule& rule, std::size_t i) const;
  void set_form(Rule& rule, std::size_t i, Form form) const;
  bool holds(const Rule& rule, std::size_t i, const Point& point) const;

  /// Above 0, even for a form that is constant here.
  double deviation(const Form& form) const;
  /// The form over the columns of `offset` that is steepest along it, for its deviation.
  Form steepest(const Form& offset) const;
  /// Takes independent numbers of deviation 1, one for each column, to a form as varied as they.
  Form whitened(const Form& numbers) const;
  /// The middle of the points at which condition `i` is about to decide `rule`.
  Point anchor(const Rule& rule, std::size_t i) const;

 private:
  double covariance(std::size_t a, std::size_t b) const;

  const Layout* layout_;
  std::vector<Point> points_;
  Point mean_;
  std::vector<std::size_t> places_;  ///< Of each column, among those of the family.
  std::size_t used_ = 0;
  std::vector<double> covariances_;
};

/// Whether the coefficient of a feature may be any number. Otherwise it stands alone.
inline bool may_be_summed(const Feature& feature) {
  return feature.domain.empty();
}

/// Whether the threshold of condition `i` has more than one value that makes sense.
bool is_tunable(const Layout& layout, const Rule& rule, std::size_t i);

/// Whether it has no such threshold, or one that must keep to a domain.
bool is_fixed(const Layout& layout, const Rule& rule, std::size_t i);

/// Sets that threshold, or the nearest that its feature's domain has.
void set_threshold(const Layout& layout, Rule& rule, std::size_t i, double threshold);

}  // namespace forestl::control

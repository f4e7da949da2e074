#pragma once

#include <optional>

#include "runtime/control/shield/trials.hpp"

namespace forestl::control {

/// Makes up rules and conditions for the sites of one family.
class RuleMaker {
 public:
  RuleMaker(const Layout& layout, std::size_t family, const Sample& sample, Random& random);

  /// Forbids one of the choices of `failure`, most likely a late one, and little else.
  std::optional<Rule> grow(const Failure& failure);
  /// What `rule` would be in a plant that is symmetric about its mean.
  std::optional<Rule> mirrored(Rule rule) const;

  /// Adds a condition on `terms` features, which holds at `inside` and not far beyond it.
  void add_condition(Rule& rule, const Point& inside, std::size_t terms);
  /// Adds a range that has the value of another control at `inside`, if there is another.
  void add_range(Rule& rule, const Point& inside);

  /// Up to `count` features that may be summed and are not in `form`.
  std::vector<std::size_t> further_features(const Form& form, std::size_t count);
  bool is_ordered(std::size_t control) const;

 private:
  ControlRange range_around(std::size_t control, const Point& point);
  /// Points from the mean to `towards`, or anywhere.
  Form direction(const std::vector<std::size_t>& columns, const Point& towards);
  void append(Rule& rule, Form form, const Point& inside);

  const Layout& layout_;
  const Site& site_;
  const Sample& sample_;
  Random& random_;
  std::vector<std::size_t> controls_;  ///< That a rule may name.
};

}  // namespace forestl::control

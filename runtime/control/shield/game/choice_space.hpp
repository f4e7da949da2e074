#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/control/shield/game/game_graph.hpp"
#include "runtime/control/shield/rule.hpp"

namespace forestl::control {

/// A move as a rule sees it.
struct Choice {
  std::uint32_t point = 0;
  std::uint32_t combination = 0;
};

/// A linear form. Its axes ascend, so that it is summed in the order of the cause made from it.
struct Form {
  struct Term {
    std::size_t axis = 0;
    double coefficient = 1;

    auto operator<=>(const Term&) const = default;
  };

  std::vector<Term> terms;

  static Form of(std::size_t axis, double sign) { return {{{axis, sign}}}; }
  bool is_plain() const { return terms.size() == 1; }
  auto operator<=>(const Form&) const = default;
};

/// Holds where `form` is strictly above `threshold`.
struct Bound {
  Form form;
  double threshold = 0;

  auto operator<=>(const Bound&) const = default;
};

/// The choices at which all the bounds hold. No two have the same form.
using Region = std::vector<Bound>;

/// Adds `bound`, in place of one of the same form.
Region narrowed(Region region, Bound bound);

/// Gives each choice coordinates: the features that vary, then the controls that rules may name.
class ChoiceSpace {
 public:
  struct Axis {
    std::size_t source = 0;  ///< The number of the feature or control.
    bool is_control = false;
    bool is_ordered = true;  ///< Otherwise a rule may only ask for one value.
    bool is_whole = true;
    bool is_truth = false;
    double low = 0;
    double high = 0;
  };

  /// `observed` are the numbers of the `features` that the points of `game` hold.
  ChoiceSpace(const ir::Graph& graph, const Problem& problem, std::span<const Feature> features,
              std::span<const std::size_t> observed, const GameGraph& game);

  const std::vector<Axis>& axes() const { return axes_; }
  /// Those that a form of several terms may have. A form has at most one control, and it is last.
  const std::vector<std::size_t>& linear_axes() const { return linear_axes_; }
  double width(std::size_t axis) const { return axes_[axis].high - axes_[axis].low; }
  std::int64_t most_operators() const { return most_operators_; }

  double value(Choice choice, std::size_t axis) const {
    return axis < feature_axes_ ? points_[choice.point * feature_axes_ + axis]
                                : combinations_[axis - feature_axes_][choice.combination];
  }
  double value(Choice choice, const Form& form) const {
    double sum = 0;
    for (const auto& [axis, coefficient] : form.terms) sum += coefficient * value(choice, axis);
    return sum;
  }
  bool contains(const Region& region, Choice choice) const;

  bool is_whole(const Form& form) const;
  bool has_control(const Form& form) const { return axes_[form.terms.back().axis].is_control; }
  /// A bound with a round threshold that holds from `least` upwards, and little below.
  Bound at_least(Form form, double least) const;
  /// `region`, where `axis` has the value that it has at `choice`.
  Region pinned(Region region, std::size_t axis, Choice choice) const;

  /// Whether the rule of `region` depends on a control, as a cause must.
  bool names_control(const Region& region) const;
  std::int64_t operators(const Region& region) const;
  Rule rule_of(const Region& region) const;

 private:
  void add_feature_axes(std::span<const std::size_t> observed, const StateSet& points);
  void add_control_axes(const Problem& problem, std::size_t combinations);
  double coordinate(const Axis& control, std::size_t member) const;
  ControlRange range_of(std::size_t axis, const Region& region) const;
  Inequality condition_of(const Bound& bound) const;

  const ir::Graph& graph_;
  std::span<const Feature> features_;
  std::span<const ir::Signal> controls_;
  std::int64_t most_operators_;
  std::vector<Axis> axes_;
  std::vector<std::size_t> linear_axes_;
  std::size_t feature_axes_ = 0;
  std::vector<double> points_;                     ///< Row by row.
  std::vector<std::vector<double>> combinations_;  ///< Axis by axis.
};

}  // namespace forestl::control

#include "runtime/control/shield/game/choice_space.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace forestl::control {
namespace {

constexpr std::int64_t kMostOperators = 5;
constexpr std::size_t kMostLinearFeatures = 8;
/// A control with fewer values is better named by a rule for each.
constexpr std::size_t kLeastSlopeValues = 4;
/// Up to here, sums with small whole coefficients are exact.
constexpr double kLargestWhole = 1e9;

bool has_no_fraction(double value) {
  return value == std::floor(value) && std::abs(value) <= kLargestWhole;
}

/// 2i + 1 at threshold number i, and 2i just below it, so that only those can tell values apart.
double rank_in(const std::vector<double>& domain, double value) {
  const auto equal = std::ranges::equal_range(domain, value);
  return static_cast<double>(2 * (equal.begin() - domain.begin()) + (equal.empty() ? 0 : 1));
}

}  // namespace

Region narrowed(Region region, Bound bound) {
  const auto place = std::ranges::lower_bound(region, bound.form, std::less(), &Bound::form);
  if (place != region.end() && place->form == bound.form) {
    *place = std::move(bound);
  } else {
    region.insert(place, std::move(bound));
  }
  return region;
}

ChoiceSpace::ChoiceSpace(const ir::Graph& graph, const Problem& problem,
                         std::span<const Feature> features, std::span<const std::size_t> observed,
                         const GameGraph& game)
    : graph_(graph),
      features_(features),
      controls_(problem.system.controls),
      most_operators_(std::min(problem.search.operators.most, kMostOperators)) {
  add_feature_axes(observed, game.points);
  add_control_axes(problem, game.combinations);
  if (!problem.derives()) linear_axes_.clear();
}

void ChoiceSpace::add_feature_axes(std::span<const std::size_t> observed, const StateSet& points) {
  const std::size_t count = points.size();
  const auto coordinate_at = [&](std::size_t point, std::size_t column) {
    const auto value = std::bit_cast<double>(points[point][column]);
    const std::vector<double>& domain = features_[observed[column]].domain;
    return domain.empty() || std::isnan(value) ? value : rank_in(domain, value);
  };
  std::vector<std::size_t> columns;
  for (std::size_t column = 0; column < observed.size(); ++column) {
    const Feature& feature = features_[observed[column]];
    Axis axis{.source = observed[column],
              .is_truth = feature.kind == Feature::Kind::Truth,
              .low = ir::kInfinity,
              .high = -ir::kInfinity};
    bool has_nan = false;
    for (std::size_t point = 0; point < count; ++point) {
      const double value = coordinate_at(point, column);
      has_nan = has_nan || std::isnan(value);
      axis.is_whole = axis.is_whole && has_no_fraction(value);
      axis.low = std::min(axis.low, value);
      axis.high = std::max(axis.high, value);
    }
    if (has_nan || !std::isfinite(axis.high - axis.low) || axis.low == axis.high) continue;
    if (feature.domain.empty() && linear_axes_.size() < kMostLinearFeatures) {
      linear_axes_.push_back(axes_.size());
    }
    axes_.push_back(axis);
    columns.push_back(column);
  }
  feature_axes_ = axes_.size();
  points_.reserve(count * columns.size());
  for (std::size_t point = 0; point < count; ++point) {
    for (const std::size_t column : columns) points_.push_back(coordinate_at(point, column));
  }
}

void ChoiceSpace::add_control_axes(const Problem& problem, std::size_t combinations) {
  std::optional<std::size_t> finest;
  std::size_t stride = combinations;
  for (std::size_t control = 0; control < controls_.size(); ++control) {
    const ir::Signal& signal = controls_[control];
    const std::vector<double>& members = signal.members;
    stride /= members.size();
    if (members.size() < 2 || std::ranges::count(problem.search.ignore, signal.name) > 0) continue;
    Axis axis{.source = control,
              .is_control = true,
              .is_ordered = signal.texts.empty() && std::ranges::is_sorted(members)};
    axis.is_whole = !axis.is_ordered || std::ranges::all_of(members, has_no_fraction);
    axis.low = coordinate(axis, 0);
    axis.high = coordinate(axis, members.size() - 1);
    std::vector<double>& values = combinations_.emplace_back();
    for (std::size_t i = 0; i < combinations; ++i) {
      values.push_back(coordinate(axis, i / stride % members.size()));
    }
    if (axis.is_ordered && members.size() >= kLeastSlopeValues &&
        (!finest || members.size() > controls_[axes_[*finest].source].members.size())) {
      finest = axes_.size();
    }
    axes_.push_back(axis);
  }
  if (finest) linear_axes_.push_back(*finest);
}

double ChoiceSpace::coordinate(const Axis& control, std::size_t member) const {
  return control.is_ordered ? controls_[control.source].members[member]
                            : static_cast<double>(member);
}

bool ChoiceSpace::contains(const Region& region, Choice choice) const {
  return std::ranges::all_of(
      region, [&](const Bound& bound) { return value(choice, bound.form) > bound.threshold; });
}

bool ChoiceSpace::is_whole(const Form& form) const {
  return std::ranges::all_of(form.terms, [&](const Form::Term& term) {
    return axes_[term.axis].is_whole && has_no_fraction(term.coefficient);
  });
}

Bound ChoiceSpace::at_least(Form form, double least) const {
  const double below = std::nextafter(least, -ir::kInfinity);
  if (is_whole(form)) return {std::move(form), std::floor(below)};
  if (form.is_plain() && has_control(form)) return {std::move(form), below};
  double span = 0;
  for (const auto& [axis, coefficient] : form.terms) span += std::abs(coefficient) * width(axis);
  const double scale = std::pow(10.0, 2 - std::floor(std::log10(span)));
  const double round = (std::ceil(least * scale) - 1) / scale;
  return {std::move(form), round < least ? round : below};
}

Region ChoiceSpace::pinned(Region region, std::size_t axis, Choice choice) const {
  for (const double sign : {1.0, -1.0}) {
    region =
        narrowed(std::move(region), at_least(Form::of(axis, sign), sign * value(choice, axis)));
  }
  return region;
}

bool ChoiceSpace::names_control(const Region& region) const {
  return std::ranges::any_of(region, [&](const Bound& bound) {
    if (!has_control(bound.form)) return false;
    const auto [axis, sign] = bound.form.terms.back();
    return !bound.form.is_plain() ||
           bound.threshold >= (sign > 0 ? axes_[axis].low : -axes_[axis].high);
  });
}

std::int64_t ChoiceSpace::operators(const Region& region) const {
  return rule_of(region).operators(graph_, features_, controls_);
}

ControlRange ChoiceSpace::range_of(std::size_t axis, const Region& region) const {
  const Axis& control = axes_[axis];
  ControlRange range{control.source, 0, controls_[control.source].members.size() - 1};
  for (const auto& [form, threshold] : region) {
    if (!form.is_plain() || form.terms.front().axis != axis) continue;
    const bool is_lower = form.terms.front().coefficient > 0;
    while (is_lower && coordinate(control, range.first) <= threshold) ++range.first;
    while (!is_lower && -coordinate(control, range.last) <= threshold) --range.last;
  }
  return range;
}

Inequality ChoiceSpace::condition_of(const Bound& bound) const {
  Inequality condition{.threshold = bound.threshold, .is_strict = true};
  for (const auto& [axis, coefficient] : bound.form.terms) {
    if (!axes_[axis].is_control) condition.terms.push_back({axes_[axis].source, coefficient});
  }
  const auto [feature, sign] = condition.terms.front();
  const std::vector<double>& domain = features_[feature].domain;
  if (domain.empty()) return condition;
  const auto nearest_rank = static_cast<std::size_t>(sign * (std::floor(bound.threshold) + 1));
  condition.is_strict = nearest_rank % 2 == 0;
  condition.threshold = sign * domain.at((nearest_rank - (sign > 0 ? 1 : 0)) / 2);
  return condition;
}

Rule ChoiceSpace::rule_of(const Region& region) const {
  Rule rule{.merges_repeats = false};
  std::optional<std::size_t> sloped;
  for (const Bound& bound : region) {
    if (!has_control(bound.form)) {
      rule.conditions.push_back(condition_of(bound));
    } else if (!bound.form.is_plain()) {
      FORESTL_ASSERT(!sloped);
      sloped = bound.form.terms.back().axis;
      rule.slope = bound.form.terms.back().coefficient;
      rule.conditions.insert(rule.conditions.begin(), condition_of(bound));
    }
  }
  for (std::size_t axis = feature_axes_; axis < axes_.size(); ++axis) {
    const ControlRange range = range_of(axis, region);
    if (axis == sloped) {
      rule.ranges.insert(rule.ranges.begin(), range);
    } else if (range.last - range.first + 1 < controls_[range.control].members.size()) {
      FORESTL_ASSERT(axes_[axis].is_ordered || range.first == range.last);
      rule.ranges.push_back(range);
    }
  }
  if (rule.ranges.empty()) rule.ranges.push_back({0, 0, controls_.front().members.size() - 1});
  return rule;
}

}  // namespace forestl::control

#include "runtime/control/shield/grow.hpp"

#include <algorithm>
#include <cmath>

namespace forestl::control {
namespace {

constexpr std::size_t kMostTerms = 6;
/// A control with more values is never forbidden one value at a time.
constexpr std::size_t kFewValues = 4;

std::size_t member_at(const ir::Signal& control, double value) {
  const auto member = std::ranges::find(control.members, value);
  FORESTL_ASSERT(member != control.members.end());
  return static_cast<std::size_t>(member - control.members.begin());
}

}  // namespace

RuleMaker::RuleMaker(const Layout& layout, std::size_t family, const Sample& sample, Random& random)
    : layout_(layout),
      site_(layout.families()[family].sites.front()),
      sample_(sample),
      random_(random) {
  for (const std::size_t i : layout.groups()[site_.group].controls) {
    const ir::Signal& control = layout.controls()[i];
    const bool is_ignored = std::ranges::count(layout.problem().search.ignore, control.name) > 0;
    if (!is_ignored && control.members.size() > 1) controls_.push_back(i);
  }
}

bool RuleMaker::is_ordered(std::size_t control) const {
  const ir::Signal& signal = layout_.controls()[control];
  return signal.texts.empty() && signal.members.size() > 2 &&
         std::ranges::is_sorted(signal.members);
}

ControlRange RuleMaker::range_around(std::size_t control, const Point& point) {
  const ir::Signal& signal = layout_.controls()[control];
  const std::size_t member = member_at(signal, point[sample_.column_of(control)]);
  const std::size_t last = signal.members.size() - 1;
  if (!is_ordered(control) || (last < kFewValues && random_.chance(0.4))) {
    return {control, member, member};
  }
  const bool is_upper = member == last || (member > 0 && random_.below(last) < member);
  if (is_upper) return {control, random_.chance(0.5) ? member : 1 + random_.below(member), last};
  return {control, 0, random_.chance(0.5) ? member : member + random_.below(last - member)};
}

std::vector<std::size_t> RuleMaker::further_features(const Form& form, std::size_t count) {
  if (!layout_.problem().derives()) return {};
  std::vector<std::pair<double, std::size_t>> ranked;
  for (const std::size_t i : site_.features) {
    const Feature& feature = layout_.features()[i];
    if (!may_be_summed(feature) || std::ranges::count(form, i, &Inequality::Term::feature) > 0)
      continue;
    if (feature.adds_memory && random_.chance(0.85)) continue;
    ranked.emplace_back(random_.uniform(), i);
  }
  std::ranges::sort(ranked);
  std::vector<std::size_t> features;
  for (std::size_t i = 0; i < std::min(count, ranked.size()); ++i)
    features.push_back(ranked[i].second);
  std::ranges::sort(features);
  return features;
}

Form RuleMaker::direction(const std::vector<std::size_t>& columns, const Point& towards) {
  Form offset;
  Form noise;
  for (const std::size_t column : columns) {
    offset.push_back({column, towards[column] - sample_.mean()[column]});
    noise.push_back({column, random_.normal()});
  }
  Form form = offset;
  if (random_.chance(0.6)) {
    form = sample_.steepest(offset);
  } else {
    // As if the columns were independent.
    for (auto& [column, coefficient] : form)
      coefficient /= std::pow(sample_.deviation({{column, 1}}), 2);
  }
  noise = sample_.whitened(noise);
  const double blur =
      random_.log_uniform(0.03, 3) * sample_.deviation(form) / sample_.deviation(noise);
  for (std::size_t i = 0; i < form.size(); ++i) form[i].coefficient += blur * noise[i].coefficient;
  if (form.size() == 1) form[0].coefficient = form[0].coefficient < 0 ? -1 : 1;
  return form;
}

void RuleMaker::append(Rule& rule, Form form, const Point& inside) {
  const std::size_t i = rule.conditions.size();
  const double value = value_at(form, inside);
  if (!std::isfinite(value)) return;
  const double slack = random_.log_uniform(0.01, 1.5) * sample_.deviation(form);
  rule.conditions.emplace_back();
  sample_.set_form(rule, i, std::move(form));
  if (is_tunable(layout_, rule, i)) {
    set_threshold(layout_, rule, i, value - slack);
    // The nearest threshold of a domain may lie on the wrong side.
    for (int further = 1; further < 8 && !sample_.holds(rule, i, inside); ++further) {
      set_threshold(layout_, rule, i, value - slack * (1 << further));
    }
    return;
  }
  Inequality& condition = rule.conditions[i];
  const bool is_true = inside[condition.terms[0].feature] != 0;
  condition.terms[0].coefficient = is_true ? 1 : -1;
  condition.threshold = is_true ? 1 : 0;
}

void RuleMaker::add_condition(Rule& rule, const Point& inside, std::size_t terms) {
  if (site_.features.empty()) return;
  std::vector<std::size_t> columns = further_features({}, terms);
  if (terms == 1 || columns.empty()) columns = {random_.among(site_.features)};
  append(rule, direction(columns, inside), inside);
}

void RuleMaker::add_range(Rule& rule, const Point& inside) {
  if (controls_.empty()) return;
  const std::size_t control = random_.among(controls_);
  if (std::ranges::count(rule.ranges, control, &ControlRange::control) > 0) return;
  rule.ranges.push_back(range_around(control, inside));
}

std::optional<Rule> RuleMaker::grow(const Failure& failure) {
  if (controls_.empty()) return {};
  const std::int64_t steps = std::ssize(failure.points);
  // The choice of the failing step itself can matter to a label that reads it.
  const std::int64_t lead =
      random_.chance(0.08) ? 0 : random_.length(std::max<std::int64_t>(steps - 1, 1));
  const Point& point =
      failure.points[static_cast<std::size_t>(std::max<std::int64_t>(steps - 1 - lead, 0))];
  Rule rule;
  add_range(rule, point);
  const std::size_t control = rule.ranges[0].control;
  const std::size_t last = layout_.controls()[control].members.size() - 1;
  const std::size_t terms = random_.chance(0.45) ? 1 : 2 + random_.below(kMostTerms - 1);
  std::vector<std::size_t> columns = further_features({}, terms);
  if (!columns.empty() && is_ordered(control) && last >= kFewValues && random_.chance(0.85)) {
    rule.ranges[0] = {control, 0, last};
    columns.push_back(sample_.column_of(control));
    append(rule, direction(columns, point), point);
    if (rule.slope == 0) return {};
  } else if (terms > 1 && !columns.empty()) {
    append(rule, direction(columns, random_.chance(0.7) ? point : failure.points.back()), point);
  } else if (random_.chance(0.96)) {
    add_condition(rule, point, 1);
  }
  if (random_.chance(0.3)) add_condition(rule, point, random_.chance(0.8) ? 1 : 2);
  if (random_.chance(0.3)) add_range(rule, point);
  return rule;
}

std::optional<Rule> RuleMaker::mirrored(Rule rule) const {
  for (ControlRange& range : rule.ranges) {
    const std::size_t last = layout_.controls()[range.control].members.size() - 1;
    range = {range.control, last - range.last, last - range.first};
  }
  if (rule.conditions.empty()) return {};
  for (std::size_t i = 0; i < rule.conditions.size(); ++i) {
    Form form = sample_.form(rule, i);
    const double centre =
        is_tunable(layout_, rule, i) ? value_at(form, sample_.mean()) : form[0].coefficient / 2;
    for (Inequality::Term& term : form) term.coefficient = -term.coefficient;
    sample_.set_form(rule, i, std::move(form));
    set_threshold(layout_, rule, i, rule.conditions[i].threshold - 2 * centre);
  }
  return rule;
}

}  // namespace forestl::control

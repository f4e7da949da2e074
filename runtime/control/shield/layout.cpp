#include "runtime/control/shield/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/factors.hpp"
#include "compiler/ir/rewrite.hpp"
#include "compiler/ir/suppose.hpp"
#include "runtime/control/shield/tuning.hpp"

namespace forestl::control {
namespace {

/// The controls that decide `cause`.
std::vector<std::size_t> controls_in(ir::Graph& graph, const Problem& problem, ir::NodeId cause) {
  const ir::Factors factors(graph, problem.controller(graph, {&cause, 1}));
  std::vector<std::size_t> controls;
  for (const ir::Factor& factor : factors.list) {
    std::ranges::copy(factor.controls, std::back_inserter(controls));
  }
  return controls;
}

/// Whether it has many values, which ascend by equal steps.
bool is_fine_scale(const ir::Signal& control) {
  constexpr std::size_t kMany = 8;
  const std::vector<double>& values = control.members;
  if (values.size() < kMany || !control.texts.empty()) return false;
  const double stride = values[1] - values[0];
  const auto is_uneven = [&](double low, double high) {
    return !(std::abs(high - low - stride) < 1e-9 * stride);
  };
  return std::ranges::adjacent_find(values, is_uneven) == values.end();
}

/// What `rule` makes of the interval of `values`, whose slots start at `slot`.
lower::RuleTable::Bound bound_of(const Rule& rule, std::span<const double> values,
                                 std::size_t slot) {
  const auto [control, first, last] = rule.ranges.front();
  FORESTL_ASSERT(first == 0 || last + 1 == values.size());
  if (rule.slope == 0) {
    if (first > 0) return {slot, 0, static_cast<double>(first - 1)};
    return {slot + 1, 0, -static_cast<double>(last + 1)};
  }
  const double stride = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
  const double sign = rule.slope > 0 ? 1 : -1;
  // On the bound itself, rounding must not decide.
  const double nudge = rule.conditions.front().is_strict ? 1e-9 : -1e-9;
  return {slot + (rule.slope > 0 ? 0 : 1), sign / (rule.slope * stride),
          nudge - sign * values.front() / stride};
}

std::size_t moved(std::size_t value, std::span<const std::size_t> from,
                  std::span<const std::size_t> to) {
  const auto place = std::ranges::find(from, value);
  FORESTL_ASSERT(place != from.end() && from.size() == to.size());
  return to[static_cast<std::size_t>(place - from.begin())];
}

}  // namespace

CauseList direct_causes(ir::Graph& graph, const Problem& problem) {
  CauseList causes = ir::disjuncts(graph, problem.label);
  std::erase_if(causes, [&](ir::NodeId part) {
    try {
      return graph[problem.controller(graph, {&part, 1}).guards.front().forbidden].op ==
             ir::Op::False;
    } catch (const Error&) {
      return true;
    }
  });
  if (std::ssize(causes) > problem.search.max_causes) {
    causes.resize(static_cast<std::size_t>(problem.search.max_causes));
  }
  return causes;
}

Layout::Layout(Context& context, const Problem& problem)
    : graph_(context.graph),
      problem_(problem),
      effort_(graph_, problem),
      features_(features_of(context, problem)),
      direct_(direct_causes(graph_, problem)),
      group_of_(controls().size()),
      watched_(ir::disjuncts(graph_, problem.label)) {
  std::vector<std::vector<std::size_t>> links;
  for (const ir::NodeId cause : direct_) links.push_back(controls_in(graph_, problem, cause));
  groups_ = group_controls(graph_, problem.system, links);
  for (std::size_t number = 0, slots = 0; number < groups_.size(); ++number) {
    lower::ControlGroup& group = groups_[number];
    for (const std::size_t control : group.controls) group_of_[control] = number;
    group.is_interval = group.controls.size() == 1 &&
                        is_fine_scale(controls()[group.controls[0]]) && direct_.empty() &&
                        problem.policy == nullptr;
    group.first = std::exchange(slots, slots + group.slots());
  }
  families_ = find_families(graph_, problem.system, groups_, features_);
  for (const ir::NodeId cause : direct_) add_fixed(cause);
}

/// A cause that links more controls than a group can hold is left to the real controller.
void Layout::add_fixed(ir::NodeId cause) {
  const std::vector<std::size_t> linked = controls_in(graph_, problem_, cause);
  const std::size_t number = linked.empty() ? 0 : group_of_[linked.front()];
  if (std::ranges::any_of(linked, [&](std::size_t i) { return group_of_[i] != number; })) {
    std::erase(watched_, cause);
    return;
  }
  const lower::ControlGroup& group = groups_[number];
  const ir::Controller controller = problem_.controller(graph_, {&cause, 1});
  for (std::size_t i = 0; i < group.combinations; ++i) {
    const std::vector<double> values =
        controller.combination_of(group.controls, static_cast<std::int64_t>(i));
    std::unordered_map<ir::NodeId, ir::NodeId> samples;
    for (std::size_t j = 0; j < values.size(); ++j) {
      const ir::Signal& control = controls()[group.controls[j]];
      samples.emplace(graph_.signal(control.name), control.constant(graph_, values[j]));
    }
    const ir::NodeId formula =
        ir::simplify(graph_, ir::suppose(graph_, controller.guards.front().forbidden, samples));
    if (graph_[formula].op != ir::Op::False) fixed_.push_back({formula, group.first + i});
  }
}

std::size_t Layout::family_of(const Rule& rule) const {
  const std::size_t group = group_of_[rule.ranges.front().control];
  const auto family = std::ranges::find(families_, group,
                                        [](const Family& one) { return one.sites.front().group; });
  FORESTL_ASSERT(family != families_.end());
  return static_cast<std::size_t>(family - families_.begin());
}

Layout Layout::untied() const {
  Layout layout = *this;
  layout.families_.clear();
  for (const Family& family : families_) {
    for (const Site& site : family.sites) layout.families_.push_back({{site}});
  }
  return layout;
}

Layout Layout::forgetful() const {
  Layout layout = *this;
  for (Family& family : layout.families_) {
    for (Site& site : family.sites) {
      std::erase_if(site.features, [&](std::size_t i) { return features_[i].adds_memory; });
    }
  }
  return layout;
}

ir::TransitionSystem Layout::loop(const ir::System& system) const {
  ir::TransitionSystem loop = ir::close_loop(graph_, system, problem_.policy, nullptr,
                                             graph_.any_of(watched_), ir::Measuring::Everything);
  const auto add = [&](ir::NodeId node) {
    loop.early_outputs.push_back({loop.variables.size(), graph_.as_value(node)});
    // No signal can have a line break in its name.
    loop.variables.push_back({.name = fmt::format("feature\n{}", loop.variables.size())});
  };
  for (const Feature& feature : features_) add(feature.node);
  for (const Fixed& fixed : fixed_) add(fixed.formula);
  return loop;
}

std::vector<Rule> Layout::expand(const Shield& shield) const {
  std::vector<Rule> rules;
  for (const Rule& rule : shield) {
    const std::vector<Site>& sites = families_[family_of(rule)].sites;
    for (const Site& site : sites) {
      Rule& copy = rules.emplace_back(rule);
      for (ControlRange& range : copy.ranges) {
        range.control =
            moved(range.control, groups_[sites[0].group].controls, groups_[site.group].controls);
      }
      for (Inequality& condition : copy.conditions) {
        for (Inequality::Term& term : condition.terms) {
          term.feature = moved(term.feature, sites[0].features, site.features);
        }
      }
    }
  }
  return rules;
}

void Layout::add_to(lower::RuleTable& table, const Rule& rule) const {
  std::vector<lower::RuleTable::Form> forms;
  for (const auto& [terms, threshold, is_strict] : rule.conditions) {
    lower::RuleTable::Form& form = forms.emplace_back();
    for (const auto& [feature, coefficient] : terms) form.terms.emplace_back(feature, coefficient);
    form.threshold = is_strict ? threshold : std::nextafter(threshold, -ir::kInfinity);
    // Arithmetic on the numbers next to 0 is slow.
    if (!is_strict && threshold == 0) form.threshold = -std::numeric_limits<double>::min();
  }
  const lower::ControlGroup& group = groups_[group_of_[rule.ranges.front().control]];
  if (forms.empty() || (group.is_interval && rule.slope == 0))
    forms.insert(forms.begin(), {.threshold = -1});
  if (group.is_interval) {
    return table.add(forms, {}, bound_of(rule, controls()[group.controls[0]].members, group.first));
  }
  std::vector<lower::RuleTable::Entry> entries;
  for (std::size_t combination = 0; combination < group.combinations; ++combination) {
    bool is_covered = true;
    double offset = 0;
    for (std::size_t i = group.controls.size(), digits = combination; i-- > 0;) {
      const std::vector<double>& members = controls()[group.controls[i]].members;
      const std::size_t member = digits % members.size();
      digits /= members.size();
      const auto range = std::ranges::find(rule.ranges, group.controls[i], &ControlRange::control);
      if (range == rule.ranges.end()) continue;
      is_covered = is_covered && range->first <= member && member <= range->last;
      if (range == rule.ranges.begin() && rule.slope != 0) offset = rule.slope * members[member];
    }
    if (is_covered) entries.emplace_back(group.first + combination, offset);
  }
  table.add(forms, entries);
}

lower::RuleTable Layout::table(const Shield& shield) const {
  lower::RuleTable table;
  for (std::size_t i = 0; i < fixed_.size(); ++i) {
    table.add(std::array{lower::RuleTable::Form{{{features_.size() + i, 1}}, 0.5}},
              std::array{lower::RuleTable::Entry{fixed_[i].combination, 0}});
  }
  for (const Rule& rule : expand(shield)) add_to(table, rule);
  return table;
}

CauseList Layout::causes(const Shield& shield) const {
  CauseList causes = direct_;
  for (const Rule& rule : expand(shield)) {
    const ir::NodeId cause = cause_of(graph_, rule, features_, controls());
    if (std::ranges::count(causes, cause) == 0) causes.push_back(cause);
  }
  return causes;
}

bool Layout::allows(const Shield& shield) const {
  const std::int64_t most = std::min(problem_.search.operators.most, kTuning.most_operators);
  std::int64_t causes = std::ssize(direct_);
  for (const Rule& rule : shield) {
    if (rule.operators(graph_, features_, controls()) > most) return false;
    causes += std::ssize(families_[family_of(rule)].sites);
  }
  return causes <= problem_.search.max_causes;
}

}  // namespace forestl::control

#include "runtime/control/shield/rule.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/cause.hpp"

namespace forestl::control {
namespace {

using ir::NodeId;
using ir::Op;

/// The whole numbers that an inequality on one whole feature leaves.
struct WholeBound {
  std::size_t feature;
  bool is_lower;
  double last;  ///< The nearest number that satisfies it.
};

std::optional<WholeBound> as_whole_bound(const Inequality& condition,
                                         std::span<const Feature> features) {
  if (condition.terms.size() != 1) return {};
  const auto [feature, coefficient] = condition.terms.front();
  if (features[feature].kind == Feature::Kind::Real || !features[feature].domain.empty()) return {};
  const double cut = condition.threshold / std::abs(coefficient);
  const double least = condition.is_strict ? std::floor(cut) + 1 : std::ceil(cut);
  return WholeBound{feature, coefficient > 0, (coefficient > 0 ? least : -least) + 0.0};
}

/// The other condition of `rule` with which number `i` leaves a single value.
std::optional<std::size_t> opposite_bound(const Rule& rule, std::size_t i,
                                          std::span<const Feature> features) {
  const auto bound_at = [&](std::size_t j) {
    return j == 0 && rule.slope != 0 ? std::nullopt : as_whole_bound(rule.conditions[j], features);
  };
  const std::optional<WholeBound> own = bound_at(i);
  for (std::size_t j = 0; own && j < rule.conditions.size(); ++j) {
    const std::optional<WholeBound> other = bound_at(j);
    if (other && other->feature == own->feature && other->last == own->last &&
        other->is_lower != own->is_lower) {
      return j;
    }
  }
  return {};
}

/// Whether condition `i` only says that the rule's choice was made a step earlier too. That goes
/// into the window of the guard.
bool repeats_choice(const ir::Graph& graph, const Rule& rule, std::size_t i,
                    std::span<const Feature> features, std::span<const ir::Signal> controls) {
  if (!rule.merges_repeats) return false;
  const ControlRange& range = rule.ranges.front();
  const std::optional<WholeBound> bound = as_whole_bound(rule.conditions[i], features);
  if (!bound || !bound->is_lower || bound->last != 1 || range.first != range.last) return false;
  const ir::Node& node = graph[features[bound->feature].node];
  if (node.op != Op::Once || node.interval != ir::Interval{1, 1}) return false;
  const ir::Node& choice = graph[node.inputs[0]];
  return rule.slope == 0 && choice.op == Op::Equal && graph[choice.inputs[0]].op == Op::Signal &&
         graph[choice.inputs[0]].name == controls[range.control].name &&
         ir::arity(graph[choice.inputs[1]].op) == 0 &&
         graph[choice.inputs[1]].number == controls[range.control].members[range.first];
}

/// Empty for a range of all values.
std::optional<NodeId> formula_of(ir::Graph& graph, const ControlRange& range,
                                 const ir::Signal& control) {
  FORESTL_ASSERT(range.first <= range.last && range.last < control.members.size());
  const auto compared = [&](Op op, std::size_t member) {
    return graph.binary(op, graph.signal(control.name),
                        control.constant(graph, control.members[member]));
  };
  if (range.first == range.last) return compared(Op::Equal, range.first);
  std::vector<NodeId> bounds;
  if (range.first > 0) bounds.push_back(compared(Op::GreaterEqual, range.first));
  if (range.last + 1 < control.members.size())
    bounds.push_back(compared(Op::LessEqual, range.last));
  return bounds.empty() ? std::nullopt : std::optional(graph.all_of(bounds));
}

NodeId formula_of(ir::Graph& graph, const WholeBound& bound, const Feature& feature) {
  if (feature.kind != Feature::Kind::Truth) {
    return graph.binary(bound.is_lower ? Op::Greater : Op::Less, feature.node,
                        graph.number(bound.last + (bound.is_lower ? -1 : 1)));
  }
  const bool if_false = bound.is_lower ? bound.last <= 0 : bound.last >= 0;
  const bool if_true = bound.is_lower ? bound.last <= 1 : bound.last >= 1;
  if (if_false == if_true) return graph.boolean(if_true);
  return if_true ? feature.node : graph.unary(Op::Not, feature.node);
}

/// The form starts with a plus. Negating all of it changes no verdict, as rounding is symmetric.
NodeId formula_of(ir::Graph& graph, std::vector<std::pair<NodeId, double>> terms,
                  const Inequality& condition) {
  const double sign = terms.front().second < 0 ? -1 : 1;
  std::optional<NodeId> sum;
  for (const auto& [node, coefficient] : terms) {
    const double size = std::abs(coefficient);
    const NodeId term = size == 1 ? node : graph.binary(Op::Multiply, graph.number(size), node);
    sum = sum ? graph.binary(sign * coefficient < 0 ? Op::Subtract : Op::Add, *sum, term) : term;
  }
  const Op above = condition.is_strict ? Op::Greater : Op::GreaterEqual;
  const Op below = condition.is_strict ? Op::Less : Op::LessEqual;
  return graph.binary(sign > 0 ? above : below, sum.value(),
                      graph.number(sign * condition.threshold + 0.0));
}

}  // namespace

std::int64_t Rule::operators(const ir::Graph& graph, std::span<const Feature> features,
                             std::span<const ir::Signal> controls) const {
  std::int64_t count = std::ssize(ranges) - 2;
  for (std::size_t i = 0; i < conditions.size(); ++i) {
    const bool is_merged = opposite_bound(*this, i, features).value_or(i) < i;
    if (is_merged || repeats_choice(graph, *this, i, features, controls)) continue;
    count += 1;
    if (conditions[i].terms.size() > 1) continue;
    for (const Inequality::Term& term : conditions[i].terms) {
      count += ir::operator_count(graph, features[term.feature].node);
    }
  }
  return std::max<std::int64_t>(count, 0);
}

NodeId cause_of(ir::Graph& graph, const Rule& rule, std::span<const Feature> features,
                std::span<const ir::Signal> controls) {
  FORESTL_ASSERT(!rule.ranges.empty() && (rule.slope == 0 || !rule.conditions.empty()));
  std::optional<NodeId> choice;
  ir::Clause clause;
  for (const ControlRange& range : rule.ranges) {
    const std::optional<NodeId> formula = formula_of(graph, range, controls[range.control]);
    if (formula && choice) clause.terms.push_back(*formula);
    if (!choice) choice = formula;
  }
  std::int64_t held = 1;
  for (std::size_t i = 0; i < rule.conditions.size(); ++i) {
    const Inequality& condition = rule.conditions[i];
    const bool has_slope = i == 0 && rule.slope != 0;
    const auto bound = has_slope ? std::nullopt : as_whole_bound(condition, features);
    if (repeats_choice(graph, rule, i, features, controls)) {
      held = 2;
    } else if (const auto other = opposite_bound(rule, i, features); other && bound) {
      if (*other < i) continue;
      clause.terms.push_back(
          graph.binary(Op::Equal, features[bound->feature].node, graph.number(bound->last)));
    } else if (bound) {
      clause.terms.push_back(formula_of(graph, *bound, features[bound->feature]));
    } else {
      std::vector<std::pair<NodeId, double>> terms;
      for (const auto& [feature, coefficient] : condition.terms) {
        terms.emplace_back(features[feature].node, coefficient);
      }
      const std::string& control = controls[rule.ranges.front().control].name;
      if (has_slope) terms.emplace_back(graph.signal(control), rule.slope);
      clause.terms.push_back(formula_of(graph, std::move(terms), condition));
    }
  }
  if (!choice) return graph.prev(graph.all_of(clause.terms));
  clause.guard = ir::held(graph, *choice, held);
  return clause.formula(graph);
}

}  // namespace forestl::control

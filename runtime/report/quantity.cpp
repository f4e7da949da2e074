#include "runtime/report/quantity.hpp"

#include <fmt/format.h>

#include <cmath>
#include <optional>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

using ir::NodeId;
using ir::Op;
using Words = std::optional<std::string>;

/// Nested any deeper, words are harder to follow than the formula.
constexpr int kMostDepth = 3;

/// Commas go into whole numbers of five digits or more.
std::string number_in_words(double number) {
  const bool is_long = std::abs(number) >= 1e4 && std::abs(number) < 1e15;
  return is_long && number == std::floor(number) ? grouped(static_cast<std::int64_t>(number))
                                                 : ir::print_number(number);
}

std::string_view statistic_name(Op op) {
  switch (static_cast<ir::Moving>(op)) {
    case ir::Moving::MovingMean: return "mean";
    case ir::Moving::MovingSum: return "sum";
    case ir::Moving::MovingMin: return "minimum";
    case ir::Moving::MovingMax: return "maximum";
    case ir::Moving::MovingStd: return "standard deviation";
    case ir::Moving::Smoothed: return "smoothed value";
  }
  FORESTL_UNREACHABLE();
}

class Speaker {
 public:
  explicit Speaker(const ir::Graph& graph) : graph_(graph) {}

  Words words(NodeId id, int depth) const {
    const ir::Node& node = graph_[id];
    if (node.op == Op::Number && !std::isnan(node.number)) return number_in_words(node.number);
    if (node.op == Op::Signal) return ir::print(graph_, id);
    if (depth == kMostDepth) return {};
    if (ir::is_moving(node.op)) return statistic(node, depth);
    if (node.op == Op::Delay) return delayed(node);
    if (node.op == Op::Abs) return magnitude(graph_[node.inputs[0]], depth);
    if (node.op == Op::Subtract || node.op == Op::Add) return sum(node, depth);
    if (node.op != Op::Multiply && node.op != Op::Divide) return {};
    if (!is_leaf(node.inputs[0]) || !is_leaf(node.inputs[1])) return {};
    return joined(node, node.op == Op::Multiply ? "times" : "divided by", depth);
  }

 private:
  bool is_leaf(NodeId id) const { return ir::arity(graph_[id].op) == 0; }

  /// Whether it is a sum or a difference that is spoken as one.
  bool is_sum(NodeId id) const {
    const ir::Node& node = graph_[id];
    return node.op == Op::Add || (node.op == Op::Subtract && !is_change(node));
  }

  /// Whether the right operand of a difference looks back on the left one.
  bool looks_back(const ir::Node& difference) const {
    const ir::Node& right = graph_[difference.inputs[1]];
    return difference.op == Op::Subtract && (right.op == Op::Delay || ir::is_moving(right.op)) &&
           right.inputs[0] == difference.inputs[0] && is_leaf(right.inputs[0]);
  }
  bool is_change(const ir::Node& difference) const {
    return looks_back(difference) && graph_[difference.inputs[1]].op == Op::Delay;
  }

  /// Whether its words end in the object of "of" or "in", which a further summand would seem to
  /// join.
  bool ends_in_an_object(NodeId id) const {
    const ir::Node& node = graph_[id];
    if (is_sum(id)) return !looks_back(node) && ends_in_an_object(node.inputs[1]);
    return !is_leaf(id) && node.op != Op::Multiply && node.op != Op::Divide;
  }

  /// After "of", anything with an operator takes parentheses.
  Words object(NodeId id, int depth) const {
    const Words text = words(id, depth + 1);
    const Op op = graph_[id].op;
    const bool has_operator = is_sum(id) || op == Op::Multiply || op == Op::Divide;
    return text && has_operator ? "(" + *text + ")" : text;
  }

  Words joined(const ir::Node& node, std::string_view link, int depth) const {
    const Words left = words(node.inputs[0], depth + 1);
    const Words right = words(node.inputs[1], depth + 1);
    if (!left || !right) return {};
    return fmt::format("{} {} {}", ends_in_an_object(node.inputs[0]) ? "(" + *left + ")" : *left,
                       link, *right);
  }

  static std::string own_statistic(const ir::Node& node) {
    return fmt::format("{}-step {}", grouped(node.steps()), statistic_name(node.op));
  }

  Words statistic(const ir::Node& node, int depth) const {
    const auto formula = ir::formula_behind(graph_, node.inputs[0]);
    if (formula && (node.op == Op::MovingMean || node.op == Op::MovingSum)) {
      return fmt::format("the {} of the last {} with ({})",
                         node.op == Op::MovingMean ? "share" : "number",
                         counted(node.steps(), "step"), ir::print(graph_, *formula));
    }
    const Words of = object(node.inputs[0], depth);
    return of ? Words(fmt::format("the {} of {}", own_statistic(node), *of)) : of;
  }

  Words delayed(const ir::Node& node) const {
    if (graph_[node.inputs[0]].op != Op::Signal) return {};
    const std::string name = ir::print(graph_, node.inputs[0]);
    if (node.steps() == 1) return "the preceding value of " + name;
    return fmt::format("the {}-step-old value of {}", node.steps(), name);
  }

  Words magnitude(const ir::Node& inner, int depth) const {
    if (inner.op != Op::Subtract && inner.op != Op::Add) return {};
    const Words left = words(inner.inputs[0], depth + 1);
    if (!left || is_sum(inner.inputs[1])) return {};
    const ir::Node& base = graph_[inner.inputs[1]];
    if (inner.op == Op::Add) {
      if (base.op != Op::Number || !(base.number > 0)) return {};
      return fmt::format("the distance of {} from -{}", *left, number_in_words(base.number));
    }
    if (is_change(inner)) {
      return fmt::format("the size of the {}-step change in {}", grouped(base.steps()), *left);
    }
    const Words right =
        looks_back(inner) ? "its " + own_statistic(base) : words(inner.inputs[1], depth);
    return right ? Words(fmt::format("the distance of {} from {}", *left, *right)) : right;
  }

  Words sum(const ir::Node& node, int depth) const {
    if (looks_back(node)) {
      const std::string name = ir::print(graph_, node.inputs[0]);
      const ir::Node& base = graph_[node.inputs[1]];
      if (base.op != Op::Delay) return fmt::format("{} minus its {}", name, own_statistic(base));
      return fmt::format("the {}-step change in {}", grouped(base.steps()), name);
    }
    if (is_sum(node.inputs[1])) return {};
    return joined(node, node.op == Op::Add ? "plus" : "minus", depth);
  }

  const ir::Graph& graph_;
};

}  // namespace

std::string quantity(const ir::Graph& graph, NodeId value) {
  if (const Words words = Speaker(graph).words(value, 0)) return *words;
  const std::string text = ir::print(graph, value);
  return graph[value].op == Op::Select ? "(" + text + ")" : text;
}

}  // namespace forestl::report

#include "runtime/control/proof/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "compiler/ir/last_step.hpp"
#include "runtime/control/proof/arithmetic.hpp"
#include "runtime/control/proof/unsupported.hpp"

namespace forestl::control::proof {
namespace {

using ir::Family;
using ir::Op;
using Kind = ir::Distribution::Kind;
using Loop = ir::TransitionSystem;

/// The cases into which one operator is split, at each step.
constexpr std::size_t kMostValues = 1024;

bool is_integer(double number) {
  return number == std::floor(number);
}

/// Each once, in the order given; none if they are too many.
std::vector<z3::expr> distinct(const std::vector<z3::expr>& numerals) {
  std::vector<z3::expr> kept;
  std::set<unsigned> seen;
  for (const z3::expr& numeral : numerals) {
    if (seen.insert(numeral.id()).second) kept.push_back(numeral);
  }
  if (kept.size() > kMostValues) kept.clear();
  return kept;
}

}  // namespace

Analysis::Analysis(z3::context& z3, const ir::Graph& graph, const Loop& loop)
    : z3_(z3), graph_(graph), loop_(loop) {
  if (loop.is_outside) throw Unsupported("an outside simulator has no equations");
  for (std::size_t i = 0; i < loop.variables.size(); ++i) variables_[loop.variables[i].name] = i;
  std::map<std::size_t, ir::Distribution> noises;
  for (const auto* choices : {&loop.initial, &loop.early_noises, &loop.noises, &loop.proposals}) {
    for (const auto& [variable, values] : *choices) {
      if (values.kind == Kind::Normal) {
        throw Unsupported(
            fmt::format("`{}` is drawn from an unbounded `normal`", loop.variables[variable].name));
      }
      if (variable >= loop.first_noise) noises[variable] = values;
    }
  }
  // Noise reads only the noise above it, and outputs read no outputs.
  for (const auto& [variable, values] : noises) {
    visit(values.operands());
    sources_[variable] = values;
  }
  for (const auto* outputs : {&loop.early_outputs, &loop.outputs}) {
    for (const auto& [variable, value] : *outputs) {
      visit({&value, 1});
      sources_[variable] = {.arguments = {value}};
    }
  }
  visit(loop.roots());
}

Analysis::Facts Analysis::facts(ir::NodeId id) const {
  const auto known = facts_.find(id);
  return known == facts_.end() ? Facts() : known->second;
}

void Analysis::visit(std::span<const ir::NodeId> roots) {
  for (const ir::NodeId id : graph_.reachable(roots)) {
    if (facts_.contains(id)) continue;
    if (ir::is_moving(graph_[id].op)) {
      throw Unsupported(fmt::format("the solver cannot take `{}`", ir::spelling(graph_[id].op)));
    }
    if (ir::is_arithmetic(graph_[id].op)) check_linear(id);
    facts_.emplace(id, find_facts(id));
  }
}

void Analysis::check_linear(ir::NodeId id) {
  const ir::Node& node = graph_[id];
  const ir::NodeId left = node.operands().front();
  const ir::NodeId right = node.operands().back();
  if (is_linear(node.op, graph_[left].op == Op::Number, graph_[right].op == Op::Number)) return;
  const std::size_t lefts = values(left).size();
  const std::size_t rights = values(right).size();
  const bool splits_both = ir::family(node.op) == Family::Function && ir::arity(node.op) == 2;
  if (is_linear(node.op, lefts > 0, rights > 0) &&
      (!splits_both || lefts * rights <= kMostValues)) {
    return;
  }
  throw Unsupported(fmt::format("it is not piecewise linear, because of {}`{}`",
                                ir::family(node.op) == Family::Function ? "" : "a ",
                                ir::spelling(node.op)));
}

Analysis::Facts Analysis::find_facts(ir::NodeId id) {
  const ir::Node& node = graph_[id];
  if (ir::is_formula(node.op) || (node.op == Op::Signal && node.name == ir::kLastStep)) {
    return {true, false};
  }
  if (node.op == Op::Signal) return facts_of_variable(variable(node));
  if (ir::family(node.op) == Family::Leaf) {
    return {is_integer(node.number), !std::isfinite(node.number)};
  }
  Facts result{true, false};
  for (const ir::NodeId operand : node.operands()) {
    result.is_whole &= is_whole(operand);
    result.may_be_unknown |= may_be_unknown(operand);
  }
  if (node.op == Op::Divide || node.op == Op::Modulo) {
    const ir::Node& divisor = graph_[node.inputs[1]];
    result.may_be_unknown |= divisor.op != Op::Number || divisor.number == 0;
    result.is_whole &= node.op == Op::Modulo;
  } else if (ir::family(node.op) == Family::Function) {
    result.is_whole = is_linear(node.op, false, false);
    result.may_be_unknown |= !result.is_whole;
  }
  return result;
}

Analysis::Facts Analysis::facts_of_variable(std::size_t variable) const {
  if (variable == Loop::kTrace) throw Unsupported("it reads `trace`");
  if (variable == Loop::kStep) return {true, false};
  const ir::Signal& signal = loop_.variables[variable];
  if (variable < loop_.first_output) {
    return {signal.members.empty() ? signal.type != ir::SignalType::Real
                                   : std::ranges::all_of(signal.members, is_integer),
            false};
  }
  const auto source = sources_.find(variable);
  if (source == sources_.end()) return {};
  if (source->second.kind == Kind::Bernoulli) return {true, false};
  Facts result{source->second.kind != Kind::Uniform && is_integer(placeholder(signal)), false};
  for (const ir::NodeId argument : source->second.arguments) {
    result.is_whole &= is_whole(argument);
    result.may_be_unknown |= may_be_unknown(argument);
  }
  return result;
}

std::span<const z3::expr> Analysis::values(ir::NodeId id) {
  if (const auto known = values_.find(id); known != values_.end()) return known->second;
  for (const ir::NodeId part : graph_.reachable(id)) {
    if (!values_.contains(part)) values_.emplace(part, distinct(find_values(graph_[part])));
  }
  return values_.at(id);
}

Analysis::Values Analysis::find_values(const ir::Node& node) {
  if (ir::is_formula(node.op)) return {};
  if (node.op == Op::Signal) {
    return node.name == ir::kLastStep ? Values{numeral(z3_, 0)}
                                      : values_of_variable(variable(node));
  }
  if (ir::family(node.op) == Family::Leaf) return {constant(z3_, node.number).value};
  if (node.op == Op::Sign) return {numeral(z3_, -1), numeral(z3_, 0), numeral(z3_, 1)};
  const Values& lefts = values_.at(node.inputs[node.op == Op::Select ? 1 : 0]);
  const Values& rights = values_.at(node.operands().back());
  if (node.op == Op::Delay) return lefts;
  Values all;
  if (node.op == Op::Modulo && lefts.empty() && is_whole(node.inputs[0])) {
    const ir::Node& divisor = graph_[node.inputs[1]];
    if (divisor.op != Op::Number || !is_integer(divisor.number)) return {};
    for (int rest = 0; rest < divisor.number && all.size() <= kMostValues; ++rest) {
      all.push_back(numeral(z3_, rest));
    }
    return all;
  }
  if (lefts.empty() || rights.empty()) return {};
  if (node.op == Op::Select) {
    all = lefts;
    all.insert(all.end(), rights.begin(), rights.end());
    return all;
  }
  const bool is_unary = ir::arity(node.op) == 1;
  if (!is_unary && lefts.size() * rights.size() > kMostValues) return {};
  Encoding scratch{z3_};
  for (const z3::expr& left : lefts) {
    for (const z3::expr& right : is_unary ? std::span(&left, 1) : std::span(rights)) {
      all.push_back(calculate(scratch, node.op, {Term(left)}, {Term(right)}).value);
    }
  }
  return all;
}

Analysis::Values Analysis::values_of_variable(std::size_t variable) {
  if (variable < Loop::kFirstState) return {};
  const ir::Signal& signal = loop_.variables[variable];
  Values all;
  if (variable < loop_.first_output) {
    if (signal.members.size() > kMostValues) return {};
    for (const double member : signal.members) all.push_back(numeral(z3_, member));
    const double first = std::ceil(signal.low);
    if (!all.empty() || signal.type == ir::SignalType::Real ||
        !(signal.high - first < kMostValues)) {
      return all;
    }
    for (int i = 0; i <= signal.high - first; ++i) all.push_back(numeral(z3_, first + i));
    return all;
  }
  const auto source = sources_.find(variable);
  if (source == sources_.end() || source->second.kind == Kind::Uniform) return {};
  if (source->second.kind == Kind::Bernoulli) return {numeral(z3_, 0), numeral(z3_, 1)};
  if (source->second.arguments.size() > kMostValues) return {};
  for (const ir::NodeId argument : source->second.arguments) {
    const std::span<const z3::expr> some = values(argument);
    if (some.empty()) return {};
    all.insert(all.end(), some.begin(), some.end());
  }
  all.push_back(numeral(z3_, placeholder(signal)));
  return all;
}

}  // namespace forestl::control::proof

#include "compiler/lower/trial.hpp"

#include <algorithm>
#include <utility>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/arithmetic.hpp"

namespace forestl::lower {

using ir::Family;
using ir::Op;

Trials::Trials(Builder& code, StepState& state, const ir::Factors& factors, Step::Reader inputs,
               Step::TextCoder coder)
    : code_(code),
      state_(state),
      factors_(factors),
      coder_(std::move(coder)),
      shared_(code, state, std::move(inputs), coder_) {
  // A shared node reads controls only in the past, so their values now do not matter.
  for (const auto& [id, control] : factors.control_of) shared_.assume(id, code.constant(0.0));
}

void Trials::prepare(const ir::Factor& factor) {
  for (const ir::Factor::Literal& literal : factor.literals) share(literal.formula);
  for (const ir::NodeId id : factor.varying) {
    const ir::Node& node = state_.graph()[id];
    for (std::size_t i = 0; i < node.operands().size(); ++i) {
      if (ir::depends_now(node, i)) share(node.inputs.at(i));
    }
  }
}

Bounded Trials::forbids(const ir::Factor& factor, std::span<const Bounded> controls) {
  for (const ir::NodeId id : factor.varying) {
    const auto control = factors_.control_of.find(id);
    values_.insert_or_assign(
        id, control == factors_.control_of.end() ? evaluate(id) : controls[control->second]);
  }
  // The literals that vary come last, and often settle it.
  Bounded all = true;
  for (auto literal = factor.literals.rbegin(); literal != factor.literals.rend() && !all.is(0);
       ++literal) {
    const Bounded& verdict = values_.at(literal->formula);
    all = (literal->holds ? verdict : !verdict) & all;
  }
  return all;
}

void Trials::share(ir::NodeId id) {
  if (factors_.varying.contains(id) || values_.contains(id)) return;
  const ir::Node& node = state_.graph()[id];
  if (node.op == Op::Number || node.op == Op::Text) {
    values_.emplace(id, node.op == Op::Text && coder_ ? coder_(node) : node.number);
  } else if (ir::family(node.op) == Family::Truth) {
    values_.emplace(id, node.op == Op::True);
  } else {
    values_.emplace(id, unknown(id, shared_.read(id)));
  }
}

Bounded Trials::unknown(ir::NodeId id, Value value) const {
  return ir::is_formula(state_.graph()[id].op) ? Bounded::truth(value) : Bounded::any(value);
}

Bounded Trials::evaluate(ir::NodeId id) {
  const ir::Node& node = state_.graph()[id];
  std::vector<Bounded> in;
  for (std::size_t i = 0; i < node.operands().size(); ++i) {
    if (const auto argument = state_.arguments.find({id, i}); argument != state_.arguments.end()) {
      in.push_back(Bounded::any(argument->second));
    } else {
      in.push_back(ir::depends_now(node, i) ? values_.at(node.inputs.at(i)) : Bounded(false));
    }
  }
  const Bounded& first = in.front();
  const Bounded& last = in.back();
  const Family family = ir::family(node.op);
  if (std::ranges::all_of(in, &Bounded::is_known)) {
    if (family == Family::NonZero) return ir::compare(Op::NotEqual, first.low, 0);
    if (family == Family::Comparison) return ir::compare(node.op, first.low, last.low);
    if (family == Family::Arithmetic || family == Family::Function) {
      return ir::calculate(node.op, first.low, last.low);
    }
  }
  if (family == Family::Select && first.is_known()) return first.is(1) ? in[1] : last;
  if (family == Family::NonZero) return Bounded::truth(code_.constant(first.value) != 0.0);
  if (family == Family::Connective) {
    switch (static_cast<ir::Connective>(node.op)) {
      case ir::Connective::Not: return !first;
      case ir::Connective::And: return first & last;
      case ir::Connective::Or: return first | last;
      case ir::Connective::Implies: return (!first) | last;
    }
  }
  Step step(code_, state_, {}, {});
  // If both operands are one node, the first is the one that is read now.
  for (std::size_t i = in.size(); i-- > 0;) {
    step.assume(node.inputs.at(i), code_.constant(in[i].value));
  }
  return unknown(id, step.read(id));
}

}  // namespace forestl::lower

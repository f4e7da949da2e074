#include "runtime/control/proof/memory.hpp"

#include <algorithm>

namespace forestl::control::proof {
namespace {

using ir::Temporal;

/// `p since q`, of which every temporal operator is a case.
struct Since {
  z3::expr p;
  z3::expr q;
};

Since as_since(ir::Op op, const z3::expr& left, const z3::expr& right) {
  const z3::expr always = left.ctx().bool_val(true);
  switch (static_cast<Temporal>(op)) {
    case Temporal::Once: return {always, left};
    case Temporal::Historically: return {always, negation(left)};
    case Temporal::Since: return {left, right};
    case Temporal::SinceInclusive: return {left, both(left, right)};
  }
  FORESTL_UNREACHABLE();
}

/// Whether a witness from before the first encoded step is in the window, and lasted until then.
z3::expr has_earlier_witness(Encoder& encoder, ir::NodeId id) {
  Past& past = encoder.past;
  const ir::Interval window = encoder.graph[id].interval;
  const std::size_t now = past.steps.size();
  if (past.is_from_start || window.high <= std::ssize(past.steps)) {
    return encoder.encoding.z3.bool_val(false);
  }
  if (const auto known = past.earlier.find({id, now}); known != past.earlier.end()) {
    return known->second.value;
  }
  z3::expr witness = encoder.encoding.fresh_bool();
  // Once the window has reached the first step, earlier witnesses can only leave it.
  if (now > 0 && std::ssize(past.steps) >= window.low) {
    const z3::expr& before = past.earlier.at({id, now - 1}).value;
    witness = window.bounded() ? both(before, witness) : before;
  }
  past.earlier.emplace(std::pair(id, now), Term(witness));
  return witness;
}

Term any_value_of(Encoder& encoder, ir::NodeId id) {
  Encoding& encoding = encoder.encoding;
  Term term(encoder.analysis.is_whole(id) ? encoding.fresh_whole() : encoding.fresh_real());
  if (encoder.analysis.may_be_unknown(id)) term.is_unknown = encoding.fresh_bool();
  std::vector<z3::expr> cases;
  for (const z3::expr& value : encoder.analysis.values(id)) cases.push_back(term.value == value);
  if (!cases.empty())
    encoding.constraints.push_back(either(term.is_unknown, any_of(encoding.z3, cases)));
  return term;
}

}  // namespace

z3::expr temporal_verdict(Encoder& encoder, ir::NodeId id, const z3::expr& left,
                          const z3::expr& right) {
  const ir::Node& node = encoder.graph[id];
  const std::vector<Terms>& steps = encoder.past.steps;
  z3::expr holds = has_earlier_witness(encoder, id);
  for (std::int64_t back = std::min(node.interval.high, std::ssize(steps)); back >= 0; --back) {
    const auto then = [&](ir::NodeId operand) { return (steps.end() - back)->at(operand).value; };
    const auto [p, q] =
        back == 0 ? as_since(node.op, left, right)
                  : as_since(node.op, then(node.operands().front()), then(node.operands().back()));
    holds = both(p, holds);
    if (back >= node.interval.low) holds = either(q, holds);
  }
  return node.op == ir::Op::Historically ? negation(holds) : holds;
}

Term delayed_value(Encoder& encoder, ir::NodeId id, const Term& operand) {
  Past& past = encoder.past;
  const ir::Node& node = encoder.graph[id];
  // The first value stands in for all that came before it.
  const std::int64_t back =
      past.is_from_start ? std::min(node.interval.low, std::ssize(past.steps)) : node.interval.low;
  if (back == 0) return operand;
  if (back <= std::ssize(past.steps)) return (past.steps.end() - back)->at(node.inputs[0]);
  const std::pair key(id, past.steps.size());
  if (!past.earlier.contains(key)) past.earlier.emplace(key, any_value_of(encoder, node.inputs[0]));
  return past.earlier.at(key);
}

}  // namespace forestl::control::proof

#include "compiler/ir/factors.hpp"

#include <algorithm>
#include <set>
#include <string_view>
#include <utility>

namespace forestl::ir {
namespace {

using Literal = Factor::Literal;
using Conjunction = std::vector<Literal>;

/// Conjunctions whose disjunction is `formula`. In each, only the last literal may vary.
std::vector<Conjunction> split(const Graph& graph, NodeId formula,
                               const std::unordered_set<NodeId>& varying) {
  std::vector<Conjunction> terms;
  // A shared subformula is split only once, or the terms could be exponentially many.
  std::set<std::pair<NodeId, bool>> seen;
  for (std::vector<Conjunction> pending{Conjunction{Literal{formula}}}; !pending.empty();) {
    Conjunction term = std::move(pending.back());
    pending.pop_back();
    const auto [id, holds] = term.back();
    const Node& node = graph[id];
    if (!varying.contains(id) || !is_connective(node.op) || !seen.emplace(id, holds).second) {
      terms.push_back(std::move(term));
      continue;
    }
    Literal left{node.inputs[0], holds != (node.op == Op::Not || node.op == Op::Implies)};
    Literal right{node.operands().back(), holds};
    if (node.op == Op::Not) {
      term.back() = left;
    } else if ((node.op == Op::And) != holds) {
      term.back() = right;
      pending.push_back(term);
      term.back() = left;
    } else if (varying.contains(left.formula) && varying.contains(right.formula)) {
      terms.push_back(std::move(term));
      continue;
    } else {
      if (varying.contains(left.formula)) std::swap(left, right);
      term.back() = left;
      term.push_back(right);
    }
    pending.push_back(std::move(term));
  }
  return terms;
}

std::vector<NodeId> varying_part(const Graph& graph, NodeId root,
                                 const std::unordered_set<NodeId>& varying) {
  std::vector<NodeId> order;
  std::unordered_set<NodeId> expanded;
  for (std::vector<std::pair<NodeId, bool>> stack{{root, false}}; !stack.empty();) {
    const auto [id, ready] = stack.back();
    stack.pop_back();
    if (ready) order.push_back(id);
    if (ready || !varying.contains(id) || !expanded.insert(id).second) continue;
    stack.emplace_back(id, true);
    for (std::size_t i = graph[id].operands().size(); i-- > 0;) {
      if (depends_now(graph[id], i)) stack.emplace_back(graph[id].inputs.at(i), false);
    }
  }
  return order;
}

}  // namespace

bool depends_now(const Node& node, std::size_t index) {
  // A `delay` does too: at the first step it gives the current value.
  return !is_temporal(node.op) || node.interval.low == 0 || (arity(node.op) == 2 && index == 0);
}

Factors::Factors(const Graph& graph, const Controller& controller) {
  const auto numbers = controller.control_numbers();
  for (const NodeId id : graph.reachable(controller.forbidden())) {
    const Node& node = graph[id];
    if (node.op == Op::Signal && numbers.contains(node.name)) {
      control_of.emplace(id, numbers.at(node.name));
      varying.insert(id);
    }
    for (std::size_t i = 0; i < node.operands().size(); ++i) {
      if (depends_now(node, i) && varying.contains(node.inputs.at(i))) varying.insert(id);
    }
  }
  for (std::size_t guard = 0; guard < controller.guards.size(); ++guard) {
    const NodeId forbidden = controller.guards[guard].forbidden;
    for (Conjunction& term : controller.fallback == Fallback::Fewest
                                 ? std::vector<Conjunction>{Conjunction{Literal{forbidden}}}
                                 : split(graph, forbidden, varying)) {
      Factor& factor = list.emplace_back();
      factor.guard = guard;
      factor.varying = varying_part(graph, term.back().formula, varying);
      factor.literals = std::move(term);
      for (const NodeId id : factor.varying) {
        const auto control = control_of.find(id);
        if (control != control_of.end() &&
            controller.controls[control->second].members.size() > 1) {
          factor.controls.push_back(control->second);
        }
      }
      std::ranges::sort(factor.controls);
    }
  }
}

}  // namespace forestl::ir

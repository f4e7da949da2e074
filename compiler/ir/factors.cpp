#include "compiler/ir/factors.hpp"

#include <algorithm>
#include <set>
#include <string_view>
#include <utility>

#include "compiler/ir/analysis.hpp"
#include "grammar/limits.hpp"

namespace forestl::ir {
namespace {

using Literal = Factor::Literal;
using Conjunction = std::vector<Literal>;

/// Of a connective that `holds` or not, with the negation moved inwards.
std::pair<Literal, Literal> operands_of(const Node& node, bool holds) {
  return {{node.inputs[0], holds != (node.op == Op::Not || node.op == Op::Implies)},
          {node.operands().back(), holds}};
}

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
    auto [left, right] = operands_of(node, holds);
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

/// The disjunctive normal form of `term` over what varies; empty if it is too large. It has more
/// terms than `split` gives, but each reads fewer controls.
std::vector<Conjunction> distribute(const Graph& graph, const Conjunction& term,
                                    const std::unordered_set<NodeId>& varying) {
  constexpr std::size_t kMostLiterals = 100'000;
  struct Partial {
    Conjunction done;
    Conjunction left;
  };
  std::vector<Conjunction> terms;
  std::vector<Partial> pending{{{}, term}};
  for (std::size_t literals = 0; !pending.empty(); ++literals) {
    if (literals > kMostLiterals) return {};
    auto& [done, left] = pending.back();
    if (left.empty()) {
      terms.push_back(std::move(done));
      pending.pop_back();
      continue;
    }
    const Literal literal = left.back();
    const Node& node = graph[literal.formula];
    left.pop_back();
    if (!varying.contains(literal.formula) || !is_connective(node.op)) {
      done.insert(varying.contains(literal.formula) ? done.end() : done.begin(), literal);
      continue;
    }
    const auto [first, second] = operands_of(node, literal.holds);
    left.push_back(first);
    if (node.op == Op::Not) continue;
    if ((node.op == Op::And) == literal.holds) {
      left.push_back(second);
    } else {
      Partial other = pending.back();
      other.left.back() = second;
      literals += other.done.size() + other.left.size();
      pending.push_back(std::move(other));
    }
  }
  return terms;
}

std::vector<NodeId> varying_part(const Graph& graph, const Conjunction& term,
                                 const std::unordered_set<NodeId>& varying) {
  std::vector<NodeId> order;
  std::unordered_set<NodeId> expanded;
  std::vector<std::pair<NodeId, bool>> stack;
  for (const Literal& literal : term) stack.emplace_back(literal.formula, false);
  while (!stack.empty()) {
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
  const auto factor_of = [&](std::size_t guard, const Conjunction& term) {
    Factor factor{guard, term, varying_part(graph, term, varying)};
    for (const NodeId id : factor.varying) {
      const auto control = control_of.find(id);
      if (control != control_of.end() && controller.controls[control->second].members.size() > 1) {
        factor.controls.push_back(control->second);
      }
    }
    std::ranges::sort(factor.controls);
    return factor;
  };
  for (std::size_t guard = 0; guard < controller.guards.size(); ++guard) {
    const NodeId forbidden = controller.guards[guard].forbidden;
    if (controller.fallback == Fallback::Fewest) {
      list.push_back(factor_of(guard, {{forbidden}}));
      continue;
    }
    for (const Conjunction& term : split(graph, forbidden, varying)) {
      Factor whole = factor_of(guard, term);
      const bool fits = controller.combinations_of(whole.controls) <= limits::kControlCombinations;
      const std::vector<Conjunction> parts =
          fits ? std::vector<Conjunction>() : distribute(graph, term, varying);
      for (const Conjunction& part : parts) list.push_back(factor_of(guard, part));
      if (parts.empty()) list.push_back(std::move(whole));
    }
  }
}

}  // namespace forestl::ir

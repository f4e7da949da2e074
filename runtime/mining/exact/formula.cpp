#include "runtime/mining/exact/formula.hpp"

#include <algorithm>

#include "compiler/ir/analysis.hpp"

namespace forestl::mining {
namespace {

using ir::Op;

Formula unary(Op op, ir::Interval interval, const Formula& p) {
  const std::int64_t length = ir::saturating_add(p.root.length, interval.high);
  return {.root = {p.root.operators + 1, length, op, interval.low, interval.high},
          .left = &p,
          .reads_label_now = p.reads_label_now && interval.low == 0};
}

Formula binary(Op op, ir::Interval interval, const Formula& p, const Formula& q) {
  const std::int64_t operators = p.root.operators + q.root.operators + 1;
  const std::int64_t length =
      ir::saturating_add(std::max(p.root.length, q.root.length), interval.high);
  return {.root = {operators, length, op, interval.low, interval.high},
          .left = &p,
          .right = &q,
          .reads_label_now = p.reads_label_now || (q.reads_label_now && interval.low == 0)};
}

}  // namespace

std::strong_ordering compare(const Formula& a, const Formula& b) {
  std::strong_ordering order = a.root <=> b.root;
  if (order == 0 && a.left != b.left) order = compare(*a.left, *b.left);
  if (order == 0 && a.right != b.right) order = compare(*a.right, *b.right);
  return order;
}

Formula negation(const Formula& p) {
  return unary(Op::Not, {0, 0}, p);
}

Formula junction(Op op, const Formula& p, const Formula& q) {
  return compare(p, q) <= 0 ? binary(op, {0, 0}, p, q) : binary(op, {0, 0}, q, p);
}

Formula historically(ir::Interval interval, const Formula& p) {
  return unary(Op::Historically, interval, p);
}

Formula since(ir::Interval interval, const Formula& p, const Formula& q) {
  return p.is_true() ? unary(Op::Once, interval, q) : binary(Op::SinceInclusive, interval, p, q);
}

void append_tokens(const Formula& formula, std::vector<Token>& tokens) {
  tokens.push_back(formula.root);
  if (formula.left != nullptr) append_tokens(*formula.left, tokens);
  if (formula.right != nullptr) append_tokens(*formula.right, tokens);
}

ir::NodeId take_formula(ir::Graph& graph, std::span<const Atom> atoms,
                        std::span<const Token>& tokens) {
  const Token root = tokens.front();
  tokens = tokens.subspan(1);
  if (root.operators == 0) return atoms[static_cast<std::size_t>(root.low)].formula;
  ir::Node node{.op = root.op, .interval = {root.low, root.high}};
  for (std::size_t i = 0; i < node.operands().size(); ++i) {
    node.inputs[i] = take_formula(graph, atoms, tokens);
  }
  return graph.rebuild(node);
}

}  // namespace forestl::mining

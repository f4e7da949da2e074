#include "compiler/ir/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <variant>
#include <vector>

#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::ir {
namespace {

using enum Precedence;

/// A node in a place that needs at least this precedence, or else parentheses.
struct Operand {
  NodeId id;
  Precedence needs;
};
using Piece = std::variant<std::string, Operand>;

/// The values of `[a, b][k]`, which is `if k == 0 then a else if k == 1 then b else NaN`. None if
/// `node` is no such lookup.
std::vector<NodeId> table_of(const Graph& graph, const Node& node) {
  std::vector<NodeId> values;
  const Node* link = &node;
  for (; link->op == Op::Select; link = &graph[link->inputs[2]]) {
    const Node& test = graph[link->inputs[0]];
    const Node& index = graph[test.inputs[1]];
    if (test.op != Op::Equal || test.inputs[0] != graph[node.inputs[0]].inputs[0] ||
        graph[test.inputs[0]].op == Op::Number || index.op != Op::Number ||
        std::signbit(index.number) || index.number != static_cast<double>(values.size())) {
      return {};
    }
    values.push_back(link->inputs[1]);
  }
  if (link->op != Op::Number || !std::isnan(link->number)) return {};
  return values;
}

Precedence precedence(const Graph& graph, const Node& node) {
  // After `once` or `since`, a table without parentheses would read as an interval.
  if (!table_of(graph, node).empty()) return Sign;
  return node.op == Op::Number && std::signbit(node.number) ? Sign : info(node.op).precedence;
}

std::vector<Piece> lookup_pieces(const std::vector<NodeId>& table, NodeId index) {
  std::vector<Piece> parts;
  for (const NodeId value : table) {
    parts.insert(parts.end(), {parts.empty() ? "[" : ", ", Operand{value, If}});
  }
  parts.insert(parts.end(), {"][", Operand{index, If}, "]"});
  return parts;
}

/// The operands of `max(max(a, b), c)`, or of `min` likewise, if there are enough to write them as
/// one call. The parser takes only so many levels of nesting.
std::vector<NodeId> long_chain_of(const Graph& graph, const Node& node) {
  constexpr std::size_t kMostNested = 8;
  if (node.op != Op::Min && node.op != Op::Max) return {};
  std::vector<NodeId> operands{node.inputs[1]};
  NodeId first = node.inputs[0];
  for (; graph[first].op == node.op; first = graph[first].inputs[0]) {
    operands.push_back(graph[first].inputs[1]);
  }
  operands.push_back(first);
  if (operands.size() <= kMostNested) return {};
  std::ranges::reverse(operands);
  return operands;
}

std::vector<Piece> call_pieces(const std::string& function, const std::vector<NodeId>& operands) {
  std::vector<Piece> parts;
  for (const NodeId operand : operands) {
    parts.insert(parts.end(), {parts.empty() ? function + "(" : ", ", Operand{operand, If}});
  }
  parts.emplace_back(")");
  return parts;
}

std::vector<Piece> pieces(const Graph& graph, const Node& node, const Notation& notation) {
  const auto [first, second, third] = node.inputs;
  if (const std::vector<NodeId> table = table_of(graph, node); !table.empty()) {
    return lookup_pieces(table, graph[first].inputs[0]);
  }
  // The language has no literal for NaN.
  if (node.op == Op::Number && std::isnan(node.number)) return {"(0 / 0)"};
  if (arity(node.op) == 0) return {notation.leaf(node)};
  if (node.op == Op::NonZero) return {Operand{first, Primary}};

  const std::string symbol = notation.symbol(node);
  const auto infix = [&](Precedence left, Precedence right) -> std::vector<Piece> {
    return {Operand{first, left}, " " + symbol + " ", Operand{second, right}};
  };
  // `prev x > 1` parses, but `prev (x > 1)` reads better; likewise `and` inside `or`.
  const auto tight = [&](NodeId id) { return is_comparison(graph[id].op) ? Primary : Prefix; };
  const auto term = [&](NodeId id, Precedence needs) {
    return graph[id].op == Op::And ? Since : needs;
  };
  switch (precedence(graph, node)) {
    case If:
      return {notation.keyword("if") + " ",         Operand{first, Implies},
              " " + notation.keyword("then") + " ", Operand{second, Implies},
              " " + notation.keyword("else") + " ", Operand{third, If}};
    case Implies: return infix(Or, Implies);
    case Or: return infix(term(first, Or), term(second, And));
    case Since: return infix(tight(first), tight(second));
    case Prefix: return {symbol + " ", Operand{first, tight(first)}};
    case Comparison: return infix(Sum, Sum);
    case Sign: return {symbol, Operand{first, Primary}};
    case And: return infix(And, Since);
    case Sum: return infix(Sum, Product);
    case Product: return infix(Product, Sign);
    case Primary: break;
  }
  if (arity(node.op) == 2) {
    const std::vector<NodeId> chain = long_chain_of(graph, node);
    return call_pieces(symbol, chain.empty() ? std::vector{first, second} : chain);
  }
  const bool has_steps = is_moving(node.op) || (node.op == Op::Delay && node.steps() != 1);
  return {symbol + "(", Operand{first, If}, has_steps ? fmt::format(", {})", node.steps()) : ")"};
}

}  // namespace

std::string lay_out(const Graph& graph, NodeId root, const Notation& notation) {
  std::string text;
  std::vector<Piece> pending{Operand{root, If}};
  while (!pending.empty()) {
    const Piece piece = std::move(pending.back());
    pending.pop_back();
    if (const auto* operand = std::get_if<Operand>(&piece)) {
      const Node& node = graph[operand->id];
      if (precedence(graph, node) < operand->needs) {
        text += '(';
        pending.emplace_back(")");
      }
      const std::vector<Piece> parts = pieces(graph, node, notation);
      pending.insert(pending.end(), parts.rbegin(), parts.rend());
    } else {
      text += std::get<std::string>(piece);
    }
    if (std::ssize(text) > limits::kPrintedBytes) {
      throw Error(fmt::format("written out, this formula is past the limit of {} bytes",
                              limits::kPrintedBytes));
    }
  }
  return text;
}

}  // namespace forestl::ir

#include "compiler/ir/layout.hpp"

#include <fmt/format.h>

#include <cmath>
#include <variant>
#include <vector>

#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::ir {
namespace {

enum Precedence : std::uint8_t {
  kIf,
  kImplies,
  kOr,
  kAnd,
  kSince,
  kPrefix,
  kComparison,
  kSum,
  kProduct,
  kSign,
  kPrimary,
};

/// A node in a place that needs at least this precedence, or else parentheses.
struct Operand {
  NodeId id;
  int needs;
};
using Piece = std::variant<std::string, Operand>;

Precedence precedence(const Node& node) {
  switch (node.op) {
    case Op::Select: return kIf;
    case Op::Implies: return kImplies;
    case Op::Or: return kOr;
    case Op::And: return kAnd;
    case Op::Since:
    case Op::SinceInclusive: return kSince;
    case Op::Not:
    case Op::Once:
    case Op::Historically: return kPrefix;
    case Op::Add:
    case Op::Subtract: return kSum;
    case Op::Multiply:
    case Op::Divide:
    case Op::Modulo: return kProduct;
    case Op::Negate: return kSign;
    case Op::Number: return std::signbit(node.number) ? kSign : kPrimary;
    default: return is_comparison(node.op) ? kComparison : kPrimary;
  }
}

std::vector<Piece> pieces(const Graph& graph, const Node& node, const Notation& notation) {
  const auto [first, second, third] = node.inputs;
  // The language has no literal for NaN.
  if (node.op == Op::Number && std::isnan(node.number)) return {"(0 / 0)"};
  if (arity(node.op) == 0) return {notation.leaf(node)};
  if (node.op == Op::NonZero) return {Operand{first, kPrimary}};

  const std::string symbol = notation.symbol(node);
  const Precedence own = precedence(node);
  const auto infix = [&](int left, int right) -> std::vector<Piece> {
    return {Operand{first, left}, " " + symbol + " ", Operand{second, right}};
  };
  // `prev x > 1` parses, but `prev (x > 1)` reads better; likewise `and` inside `or`.
  const auto tight = [&](NodeId id) { return is_comparison(graph[id].op) ? kPrimary : kPrefix; };
  const auto term = [&](NodeId id, int needs) { return graph[id].op == Op::And ? kSince : needs; };
  switch (own) {
    case kIf:
      return {notation.keyword("if") + " ",         Operand{first, kImplies},
              " " + notation.keyword("then") + " ", Operand{second, kImplies},
              " " + notation.keyword("else") + " ", Operand{third, kIf}};
    case kImplies: return infix(kOr, kImplies);
    case kOr: return infix(term(first, kOr), term(second, kAnd));
    case kSince: return infix(tight(first), tight(second));
    case kPrefix: return {symbol + " ", Operand{first, tight(first)}};
    case kComparison: return infix(kSum, kSum);
    case kSign: return {symbol, Operand{first, kPrimary}};
    case kPrimary: break;
    default: return infix(own, own + 1);
  }
  if (arity(node.op) == 2) {
    return {symbol + "(", Operand{first, kIf}, ", ", Operand{second, kIf}, ")"};
  }
  const bool has_steps = node.op == Op::Delay && node.interval.low != 1;
  return {symbol + "(", Operand{first, kIf},
          has_steps ? fmt::format(", {})", node.interval.low) : ")"};
}

}  // namespace

std::string lay_out(const Graph& graph, NodeId root, const Notation& notation) {
  std::string text;
  std::vector<Piece> pending{Operand{root, kIf}};
  while (!pending.empty()) {
    const Piece piece = std::move(pending.back());
    pending.pop_back();
    if (const auto* operand = std::get_if<Operand>(&piece)) {
      const Node& node = graph[operand->id];
      if (precedence(node) < operand->needs) {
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

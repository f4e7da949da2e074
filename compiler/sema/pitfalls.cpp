#include "compiler/sema/pitfalls.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/show.hpp"

namespace forestl::sema {
namespace {

using ir::Op;
using Kind = Expr::Kind;

constexpr const char* kPreviousValue =
    "`prev` takes a whole comparison; the previous value of x is `delay(x)`";

bool same_value(const Expr& left, const Expr& right) {
  return left.kind == right.kind && left.name == right.name && left.op == right.op &&
         (left.kind != Kind::Constant ||
          show_constant(left.constant) == show_constant(right.constant)) &&
         std::ranges::equal(left.operands, right.operands, same_value);
}

bool may_vary(const Expr& expr) {
  return expr.kind != Kind::Operator && expr.kind != Kind::Faulty &&
         (varies(expr.type) || expr.type == kAny);
}

/// The first operator of a chain; all of them have one precedence.
Op op_of(const Expr& expr) {
  return expr.kind == Kind::Chain ? expr.operands[1].op : Op::False;
}

bool is_product(const Expr& expr) {
  return op_of(expr) == Op::Multiply || op_of(expr) == Op::Divide;
}

/// One of the values that a comparison or a difference sets against each other.
struct Summand {
  const Expr* value;
  bool negative;
  bool scaled;  ///< By constants.
};

void add_summands(const Expr& expr, bool negative, std::vector<Summand>& summands) {
  const Op op = op_of(expr);
  const std::vector<Expr>& parts = expr.operands;
  if (ir::is_comparison(op) || op == Op::Add || op == Op::Subtract) {
    for (std::size_t i = 0; i < parts.size(); i += 2) {
      add_summands(parts[i], negative != (i > 0 && parts[i - 1].op != Op::Add), summands);
    }
  } else if (expr.kind == Kind::Prefix && parts[0].op == Op::Negate) {
    add_summands(parts[1], !negative, summands);
  } else if (is_product(expr) && std::ranges::count_if(parts, may_vary) == 1) {
    summands.push_back({&*std::ranges::find_if(parts, may_vary), negative, true});
  } else if (may_vary(expr)) {
    summands.push_back({&expr, negative, false});
  }
}

/// Whether the first value of `operand` is later divided by itself.
bool divides_by_first(const Expr& operand) {
  const Expr* product = &operand;
  while (product->kind == Kind::Chain && !is_product(*product)) product = &product->operands[0];
  const std::vector<Expr>& parts = product->operands;
  for (std::size_t i = 2; is_product(*product) && may_vary(parts[0]) && i < parts.size(); i += 2) {
    if (parts[i - 1].op == Op::Divide && same_value(parts[0], parts[i])) return true;
  }
  return false;
}

/// Whether `operand` starts with brackets, as a call would, and has a signal after them.
bool goes_on_after_brackets(const Expr& operand) {
  bool has_more = false;
  for (const Expr* chain = &operand; chain->kind == Kind::Chain; chain = &chain->operands[0]) {
    has_more |= std::ranges::any_of(std::span(chain->operands).subspan(1), may_vary);
    if (chain->operands[0].span.begin > chain->span.begin) return has_more;
  }
  return false;
}

std::optional<Diagnostic> check_temporal(const Expr& prefix) {
  const Expr& operand = prefix.operands[1];
  // With brackets around the whole operand, the reach of the operator is plain to see.
  if (operand.kind != Kind::Chain || operand.span.end != prefix.span.end) return std::nullopt;
  const Span& word = prefix.operands[0].span;
  const bool is_prev = word.source->text.compare(word.begin, 4, "prev") == 0;
  const std::string_view name = is_prev ? "prev" : ir::spelling(prefix.operands[0].op);
  const std::string hint =
      is_prev ? kPreviousValue
              : "say with parentheses what it applies to; x as it was n steps ago is `delay(x, n)`";
  const std::string reach = fmt::format("`{}` applies to all that follows it here", name);

  std::vector<Summand> summands;
  add_summands(operand, false, summands);
  bool cancels = divides_by_first(operand);
  bool suspect = goes_on_after_brackets(operand);
  for (const Summand& later : summands) {
    const Summand& first = summands.front();
    if (later.negative == first.negative || !same_value(*first.value, *later.value)) continue;
    (first.scaled || later.scaled ? suspect : cancels) = true;
  }
  if (cancels) throw Error(reach + ", so this compares a value with itself", hint);
  return suspect ? std::optional(Diagnostic{reach, hint, prefix.span}) : std::nullopt;
}

bool is_lone_aggregate(const Expr& expr) {
  const std::string& name = expr.name;
  return expr.kind == Kind::Builtin && expr.operands.size() == 1 && varies(expr.operands[0].type) &&
         (name == "mean" || name == "min" || name == "max" || name == "sum");
}

/// Whether `within` reads `value` as it is now, outside of `except`.
bool reads(const Expr& within, const Expr& value, const Expr& except) {
  if (&within == &except || (within.kind == Kind::Builtin && within.name == "delay")) return false;
  return same_value(within, value) || std::ranges::any_of(within.operands, [&](const Expr& part) {
           return reads(part, value, except);
         });
}

void check_aggregates(const Expr& part, const Expr& comparison) {
  if (is_lone_aggregate(part) && reads(comparison, part.operands[0], part)) {
    Diagnostic fault = lone_aggregate(part.name, part.span);
    fault.message += ", so this compares a value with itself";
    throw Error(std::vector{fault});
  }
  for (const Expr& operand : part.operands) {
    if (!ir::is_comparison(op_of(operand))) check_aggregates(operand, comparison);
  }
}

void check_comparison(const Expr& comparison) {
  const std::vector<Expr>& parts = comparison.operands;
  // `x == x` tells where x is not NaN; the others can never hold.
  const Op op = op_of(comparison);
  if ((op == Op::Less || op == Op::Greater || op == Op::NotEqual) && varies(parts[0].type) &&
      same_value(parts[0], parts[2])) {
    throw Error(
        "this compares a value with itself",
        op == Op::NotEqual
            ? "the previous value of x is `delay(x)`, and `not (x == x)` holds where x is NaN"
            : kPreviousValue);
  }
  check_aggregates(comparison, comparison);
}

}  // namespace

std::optional<Diagnostic> check_pitfalls(const Expr& operation) {
  if (ir::is_comparison(op_of(operation))) check_comparison(operation);
  const bool looks_back =
      operation.kind == Kind::Prefix && ir::is_temporal(operation.operands[0].op);
  return looks_back ? check_temporal(operation) : std::nullopt;
}

Diagnostic lone_aggregate(std::string_view function, const Span& span) {
  return {
      fmt::format("the `{}` of one signal is that signal itself", function),
      "it combines its arguments at each step, not the steps of a trace; `once`, `historically` "
      "and `delay` look back",
      span};
}

}  // namespace forestl::sema

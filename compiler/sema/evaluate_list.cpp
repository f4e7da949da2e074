#include <fmt/format.h>

#include <array>

#include "compiler/ir/array.hpp"
#include "compiler/sema/domain.hpp"
#include "compiler/sema/evaluator.hpp"
#include "compiler/sema/lookup.hpp"
#include "compiler/sema/modules.hpp"
#include "compiler/sema/pi.hpp"
#include "compiler/sema/show.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

using Kind = Expr::Kind;

/// For a value whose type the checker left open.
void require(const Value& value, const Type& wanted, std::string_view subject, const Span& span) {
  if (!accepts(wanted, value.type())) throw wrong_type(subject, wanted, value.type(), span);
  if (value.get<Unknown>() != nullptr) throw Undecided();
}

/// In a list, order and repeats count.
std::vector<Value> items_or_members(const Value& domain) {
  const auto* list = domain.get<List>();
  return list != nullptr ? list->items() : members(domain);
}

}  // namespace

Value Evaluator::set(const Expr& expr, const Frame& frame) {
  std::vector<Value> values = evaluate_all(expr.operands, frame);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!varies(expr.operands[i].type)) values[i] = settle_pi(terms_, values[i]);
  }
  return make_set(std::move(values));
}

std::vector<Value> Evaluator::range_parts(const Expr& expr, const Frame& frame) {
  std::vector<Value> parts = evaluate_all(expr.operands, frame);
  for (Value& part : parts) part = settle_pi(terms_, part);
  return parts;
}

Value Evaluator::comprehension(const Expr& expr, const Frame& frame) {
  budget_.spend(frame.size());
  Frame inner = frame;
  std::vector<Value> items;
  std::int64_t weight = 0;
  run_clauses(std::span(expr.operands).subspan(1), inner, [&] {
    const auto* list = items.emplace_back(evaluate(expr.operands.front(), inner)).get<List>();
    weight += 1 + (list != nullptr ? list->weight() : 0);
    if (weight <= limits::kListElements) return;
    throw Error(fmt::format("this list is past the limit of {} elements", limits::kListElements));
  });
  return List(std::move(items));
}

/// Runs `body` for each value of each `for` that each `if` lets through.
void Evaluator::run_clauses(std::span<const Expr> clauses, Frame& frame,
                            const std::function<void()>& body) {
  if (clauses.empty()) return body();
  const Scoped depth(depth_, depth_ + 1);
  const Expr& clause = clauses.front();
  if (clause.kind != Kind::Each) {
    const Value keeps = settle_pi(terms_, evaluate(clause, frame));
    require(keeps, kBool, "the `if` of a list", clause.span);
    if (keeps.as<bool>()) run_clauses(clauses.subspan(1), frame, body);
    return;
  }
  const Expr& domain = clause.operands.front();
  std::vector<Value> values = blaming(domain.span, [&] { return values_of(domain, frame); });
  const Scoped repeating(budget_.is_repeating, true);
  budget_.spend(values.size());
  for (Value& value : values) {
    if (poll_) poll_();
    budget_.spend_if_repeated(value.get<List>() == nullptr ? value : Value());
    frame.resize(clause.slot);
    frame.push_back(std::move(value));
    run_clauses(clauses.subspan(1), frame, body);
  }
  frame.resize(clause.slot);
}

/// A range such as `1..n - 1` may turn out empty here; one of literals alone would be a slip.
std::vector<Value> Evaluator::values_of(const Expr& domain, const Frame& frame) {
  if (domain.kind != Kind::Range) {
    const Value value = evaluate(domain, frame);
    require(value, domain_of(kAny), "what follows `in`", domain.span);
    return items_or_members(value);
  }
  std::vector<Value> parts = range_parts(domain, frame);
  const bool is_literal = domain.operands[0].literal && domain.operands[1].literal;
  const bool is_reversed = is_number(parts[0].type()) && is_number(parts[1].type()) &&
                           parts[0].number() > parts[1].number();
  const bool ascends = parts.size() == 2 || (is_number(parts[2].type()) && parts[2].number() > 0);
  if (is_reversed && ascends && !is_literal) return {};
  return members(make_range(std::move(parts)));
}

Value Evaluator::membership(const Expr& expr, const Frame& frame) {
  const Value value = evaluate(expr.operands.front(), frame);
  const Expr& written = expr.operands.back();
  // Unlike a set by itself, one that is written here may mix signals and constants.
  const bool is_listed = written.kind == Kind::Set && !written.operands.empty();
  const Value domain =
      is_listed ? List(evaluate_all(written.operands, frame)) : evaluate(written, frame);
  require(domain, domain_of(kAny), "what follows `in`", written.span);

  const auto apply = [&](ir::Op op, const Value& left, const Value& right) {
    const Expr sign{.kind = Kind::Operator, .span = expr.span, .op = op};
    return apply_operator(expr, sign, std::array{left, right}, frame);
  };
  // As in `real in 0..40`, a range without a step holds all numbers between its ends.
  const auto* range = domain.get<Domain>();
  if (range != nullptr && range->is_range && range->parts.items().size() == 2) {
    const Value above = apply(ir::Op::GreaterEqual, value, range->parts.items().front());
    return apply(ir::Op::And, above, apply(ir::Op::LessEqual, value, range->parts.items().back()));
  }
  const std::vector<Value> values = blaming(written.span, [&] { return items_or_members(domain); });
  if (varies(value.type()) && std::ssize(values) > limits::kListedValues) {
    throw Error(fmt::format("a signal is compared with more than the limit of {} values",
                            limits::kListedValues),
                "a range without `by` takes only two comparisons", written.span);
  }
  budget_.spend(values.size());
  std::optional<Value> result;
  for (const Value& member : values) {
    const Value is_equal = apply(ir::Op::Equal, value, member);
    result = result ? apply(ir::Op::Or, *result, is_equal) : is_equal;
  }
  return result.value_or(false);
}

Value Evaluator::indexed(const Expr& expr, const Frame& frame) {
  const Expr& written = expr.operands.front();
  // Of `next h[i]`, only the element is advanced, or each line would take time for the whole array.
  const bool advances = written.kind == Kind::Advanced;
  const Value owner = evaluate(advances ? written.operands.front() : written, frame);
  Value index = evaluate(expr.operands.back(), frame);
  if (!varies(expr.operands.back().type)) index = settle_pi(terms_, index);
  require(owner, list_of(kAny), "what is indexed", {});
  if (index.get<Unknown>() != nullptr) throw Undecided();
  if (const auto* signal = index.get<Term>()) {
    const Value table = advances ? advanced(owner, written.span) : owner;
    budget_.spend(static_cast<std::size_t>(table.as<List>().weight()));
    return look_up(terms_, table.as<List>(), *signal, written.span, expr.span);
  }
  const Value result = element_at(owner.as<List>(), index);
  if (budget_.is_repeating && index.number() < 0 && !expr.operands.back().literal &&
      !is_generated(*expr.span.source)) {
    terms_.warn({"this index becomes negative, and then counts from the end of the list",
                 "for a ring, say so with `%`; else leave the first index to a line of its own",
                 expr.operands.back().span});
  }
  return advances ? advanced(result, expr.span) : result;
}

Value Evaluator::element(const Expr& expr, const Frame& frame) {
  const Expr& index = expr.operands.front();
  terms_.graph.note_array(expr.name);
  return terms_.signal(ir::element_name(expr.name, as_index(evaluate(index, frame), index.span)),
                       expr.span);
}

/// For an index that becomes a part of a name.
std::int64_t Evaluator::as_index(const Value& value, const Span& span) {
  require(value, kInt, "an index", span);
  const std::optional<Value> whole = convert(value, kInt);
  if (whole && whole->number() >= 0 && whole->number() <= limits::kExactInteger) {
    return whole->integer();
  }
  throw Error(
      fmt::format("this index must be 0, 1, 2 or so on, but it is {}", show_constant(value)), "",
      span);
}

}  // namespace forestl::sema

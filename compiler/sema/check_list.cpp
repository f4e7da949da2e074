#include <fmt/format.h>

#include <array>
#include <utility>

#include "compiler/ir/array.hpp"
#include "compiler/sema/checker.hpp"
#include "compiler/sema/operators.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

using syntax::Kind;

/// Of an element that a signal picks.
Type varying(const Type& element) {
  if (element.kind == Type::Kind::List) return list_of(varying(element.parts.front()));
  if (element == kBool || element == kFormula) return kFormula;
  return element == kAny ? kAny : kSignal;
}

}  // namespace

Expr Checker::collection(const Node& node, Mode mode) {
  if (const Node* inner = node.find(Kind::Comprehension)) return comprehension(*inner, mode);
  const bool is_range = node.kind == Kind::Range;
  Expr result{.kind = is_range ? Expr::Kind::Range : Expr::Kind::Set};
  Type element;
  for (const Node& child : node.children) {
    result.operands.push_back(
        is_range ? expression(child, Mode::Closed, either(kReal, kDuration), "a part of a range")
                 : expression(child, mode, kAny, "an element"));
    const Type& type = result.operands.back().type;
    element = result.operands.size() == 1 ? type : join(element, type);
  }
  if (node.kind == Kind::List) result.kind = Expr::Kind::List;
  result.type = node.kind == Kind::List ? list_of(element)
                                        : domain_of(element.parts.empty() ? element : kAny);
  return result;
}

Expr Checker::comprehension(const Node& node, Mode mode) {
  if (std::ssize(node.children) > limits::kNesting) {
    throw Error(fmt::format("this is nested past the limit of {} levels", limits::kNesting));
  }
  Expr result{.kind = Expr::Kind::Comprehension, .operands = {Expr()}};
  const std::size_t outer = hidden_.size();
  for (const Node& clause : std::span(node.children).subspan(1)) {
    result.operands.push_back(clause.kind == Kind::Each
                                  ? bind_each(clause, mode)
                                  : expression(clause, Mode::Closed, kBool, "the `if` of a list"));
  }
  result.operands.front() = expression(node.children.front(), mode, kAny, "an element");
  result.type = list_of(result.operands.front().type);
  unbind(outer);
  return result;
}

Expr Checker::membership(const Node& node, Mode mode) {
  Expr result{.kind = Expr::Kind::Member};
  result.operands.push_back(expression(node.children.front(), mode));
  result.operands.push_back(domain(node.children.back(), mode, "what follows `in`"));
  const std::array types{result.operands.front().type, element_of(result.operands.back().type)};
  result.type = blaming(node.children[1].span, [&] { return result_type(ir::Op::Equal, types); });
  return result;
}

Expr Checker::domain(const Node& node, Mode mode, std::string_view subject) {
  // No signal is a domain, so a bare name must be declared.
  return expression(node, node.kind == Kind::Name ? Mode::Closed : mode, domain_of(kAny), subject);
}

Expr Checker::indexed(const Node& node, Mode mode) {
  const Node& owner = node.children.front();
  const Node& index = node.children.back();
  if (names_elements(owner, mode)) {
    Expr result{.kind = Expr::Kind::Element, .type = kSignal, .name = owner.text};
    result.operands.push_back(expression(index, mode));
    const Type& type = result.operands.front().type;
    if (accepts(kInt, type)) return result;
    if (!varies(type)) throw wrong_type("an index", kInt, type, index.span);
    throw Error(
        fmt::format("`{}` is no declared list, so its index must be a constant", owner.text),
        fmt::format("to pick one of its signals, write `[{}[i] for i in 0..9][...]`", owner.text),
        index.span);
  }
  Expr list = expression(owner, mode);
  // The name cannot be a signal here, but with its index it can. The first element stands for all.
  NameUse* use = std::exchange(list.use, nullptr);
  if (use != nullptr && owner.kind == Kind::Name) use->name = ir::element_name(use->name, 0);
  if (const auto local = locals_.find(owner.text); local != locals_.end()) {
    ++local->second.indexed_reads;
  }
  if (!accepts(list_of(kAny), list.type)) {
    Diagnostic fault =
        wrong_type("what is indexed", list_of(kAny), list.type, owner.span).diagnostics().front();
    if (mode != Mode::Closed) fault.hint = "for a signal of that name, put all of it in backticks";
    throw Error(std::vector{fault});
  }
  Expr position = expression(index, mode);
  if (!accepts(either(kInt, kSignal), position.type)) {
    throw wrong_type("an index", kInt, position.type, index.span);
  }
  Expr result{.kind = Expr::Kind::Index, .type = element_of(list.type)};
  if (owner.kind == Kind::Name) result.use = use;
  if (varies(position.type)) {
    result.type = varying(result.type);
  } else if (position.type == kAny && result.type.object == nullptr && !varies(result.type)) {
    result.type = kAny;
  }
  result.operands.push_back(std::move(list));
  result.operands.push_back(std::move(position));
  return result;
}

/// Whether `owner[i]` is the name of a signal, and not an element of a list.
bool Checker::names_elements(const Node& owner, Mode mode) const {
  const auto local = locals_.find(owner.text);
  if (owner.kind == Kind::Signal) {
    return local == locals_.end() || local->second.declared_by < Kind::State;
  }
  const Scope::Filter is_value = [](const Symbol& symbol) { return !symbol.is_callable_only(); };
  return owner.kind == Kind::Name && local == locals_.end() &&
         unit_->scope.find(owner.text, is_value) == nullptr &&
         (mode != Mode::Closed || stems_.contains(owner.text));
}

Expr Checker::bind_each(const Node& node, Mode mode) {
  const std::string& name = node.children.front().text;
  Expr result{.kind = Expr::Kind::Each, .span = node.span, .name = name};
  result.operands.push_back(domain(node.children.back(), mode, "what follows `in`"));
  result.type = element_of(result.operands.front().type);
  result.slot = slots_++;
  const auto old = locals_.find(name);
  hidden_.emplace_back(name, old == locals_.end() ? std::nullopt : std::optional(old->second));
  locals_.insert_or_assign(name, Local{Expr::Kind::Local, result.type, result.slot});
  return result;
}

void Checker::unbind(std::size_t size) {
  for (; hidden_.size() > size; hidden_.pop_back(), --slots_) {
    const auto& [name, old] = hidden_.back();
    locals_.erase(name);
    if (old) locals_.emplace(name, *old);
  }
}

}  // namespace forestl::sema

#include <fmt/format.h>

#include <algorithm>

#include "compiler/sema/declared.hpp"
#include "compiler/sema/evaluator.hpp"
#include "compiler/sema/pi.hpp"
#include "compiler/sema/show.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

/// Appends what tells `value` from any that would give a call another result.
void add_identity(const Value& value, std::string& key) {
  constexpr std::int64_t kLongestSpelledOut = 64;
  const auto add_list = [&](const List& list) {
    if (list.weight() > kLongestSpelledOut) {
      key += fmt::format("{}", static_cast<const void*>(&list.items()));
    } else {
      for (std::size_t i = 0; i < list.items().size(); ++i) {
        if (!list.counts_from_zero()) key += std::to_string(list.index_at(i));
        add_identity(list.items()[i], key);
      }
    }
  };
  key += name(value.type()) + "(";
  if (const auto* term = value.get<Term>()) {
    key += fmt::format("{}", static_cast<std::uint32_t>(term->node));
  } else if (const auto* list = value.get<List>()) {
    add_list(*list);
  } else if (const auto* domain = value.get<Domain>()) {
    key += domain->is_range ? ".." : "";
    add_list(domain->parts);
  } else if (const auto* record = value.get<Record>()) {
    key += joined(record->names);
    add_list(record->values);
  } else if (const auto* object = value.get<Object>()) {
    key += fmt::format("{}", object->native.get());
  } else if (const auto* unknown = value.get<Unknown>()) {
    key += fmt::format("?{}", static_cast<const void*>(unknown->schema.get()));
  } else if (accepts(kTime, value.type())) {
    key += fmt::format("{}", amount(value));
  } else if (!value.is_nothing()) {
    key += show_constant(value);
  }
  key += ')';
}

/// Whether a value of this type was not written as a formula or a signal.
bool may_be_constant(const Type& type) {
  return type.parts.empty() ? !varies(type) : may_be_constant(type.parts.front());
}

}  // namespace

Value Evaluator::checked(const Argument& argument, const Type& wanted) {
  // A field may turn out empty, as the counterexample of a safe loop does, and can still be shown.
  if (wanted == kAny && argument.value.is_nothing()) return argument.value;
  if (std::optional<Value> result = convert(argument.value, wanted)) {
    result->set_mentions(argument.value.mentions());
    return *result;
  }
  if (std::optional<Value> result = convert(settle_pi(terms_, argument.value), wanted))
    return *result;
  const std::string subject = argument.name.empty() ? "the whole" : "`" + argument.name + "`";
  const Type given = argument.value.type();
  if (given == kReal && accepts(wanted, given)) {
    throw Error(fmt::format("{} must be a whole number, but this is {}", subject,
                            show_constant(argument.value)),
                "", argument.span);
  }
  throw wrong_type(subject, wanted, given, argument.span);
}

Value Evaluator::converted(const Argument& argument, const Type& wanted) {
  if (wanted != kAny && wanted != list_of(kAny)) budget_.spend_if_repeated(argument.value);
  Value value = checked(argument, wanted);
  if (const auto* unknown = value.get<Unknown>()) {
    const bool learns = unknown->type == kAny && wanted.kind != Type::Kind::Either;
    return learns ? Unknown{wanted, unknown->schema, unknown->mentions} : value;
  }
  // Causes stay what they are, with the warm-up that they were mined with.
  if (wanted != kFormula || value.get<Object>() != nullptr) return value;
  const Term term = terms_.lift(value);
  return terms_.make(terms_.graph.as_formula(term.node), term.mentions);
}

Value Evaluator::call_builtin(const Expr& expr, const Frame& frame) {
  const Signature& builtin = *expr.builtin;
  std::vector<Argument> list;
  for (const Expr& operand : expr.operands) {
    Argument argument = evaluate_as(operand.label, operand, frame);
    const auto parameter = std::ranges::find(builtin.parameters, operand.label, &Parameter::name);
    if (builtin.name != "len") budget_.spend_if_repeated(argument.value);
    if (parameter->type == kAny && may_be_constant(operand.type)) {
      argument.value = settle_pi(terms_, argument.value);
    }
    // The numeric functions keep an int an int.
    Value value = checked(argument, parameter->type);
    if (builtin.infer == nullptr) argument.value = std::move(value);
    list.push_back(std::move(argument));
  }
  for (const Parameter& parameter : builtin.parameters) {
    if (!parameter.fallback || parameter.fallback->is_nothing()) continue;
    if (std::ranges::find(list, parameter.name, &Argument::name) != list.end()) continue;
    list.push_back({parameter.name, *parameter.fallback, expr.span});
  }
  Arguments arguments(terms_, builtin, expr.span, std::move(list));
  if (builtin.fold != nullptr) {
    Value result = builtin.fold(arguments);
    budget_.spend_if_repeated(result);
    return result;
  }
  folded_ = MentionId::None;  // The call checks them itself.
  if (rehearsing_) return arguments.rehearse();
  ++effects_;
  return host_(arguments);
}

Value Evaluator::call_value(const Expr& expr, const Frame& frame) {
  const Value callee = evaluate(expr.operands.front(), frame);
  const std::span<const Expr> written = std::span(expr.operands).subspan(1);
  if (const auto* shape = callee.get<Template>()) {
    return inline_call(*shape->definition, written, frame);
  }
  if (callee.get<System>() == nullptr && callee.get<Unknown>() == nullptr) {
    throw Error(fmt::format("{} cannot be called", describe(callee.type())),
                "only functions, templates and systems can");
  }
  const auto& system = callee.as<System>();
  std::vector<Argument> given = arguments(*system.definition, written, frame);
  for (const Argument& earlier : system.arguments) {
    if (std::ranges::find(given, earlier.name, &Argument::name) == given.end()) {
      given.push_back(earlier);
    }
  }
  return make_system(*system.definition, std::move(given));
}

std::vector<Argument> Evaluator::arguments(const Definition& callee, std::span<const Expr> exprs,
                                           const Frame& frame) {
  std::vector<Label> labels;
  for (const Expr& expr : exprs) labels.push_back({expr.label, expr.span});
  const std::vector<std::size_t> positions = sema::bind(callee.name, callee.parameters, labels);
  std::vector<Argument> result;
  for (std::size_t i = 0; i < exprs.size(); ++i) {
    result.push_back(evaluate_as(callee.parameters[positions[i]].name, exprs[i], frame));
  }
  return result;
}

Evaluator::Frame Evaluator::enter(const Definition& definition,
                                  std::span<const Argument> arguments) {
  Frame frame;
  for (const Item& parameter : definition.parameter_items) {
    const std::string& name = parameter.names.front().text;
    const auto given = std::ranges::find(arguments, name, &Argument::name);
    const Argument argument =
        given != arguments.end() ? *given : evaluate_as(name, *parameter.value, frame);
    const bool stands_in = definition.body && varies(argument.value.type()) &&
                           accepts(or_varying(parameter.type), argument.value.type()) &&
                           parameter.type != kFormula;
    frame.push_back(stands_in ? argument.value : converted(argument, parameter.type));
  }
  return frame;
}

Value Evaluator::inline_call(const Definition& definition, std::span<const Expr> exprs,
                             const Frame& outer) {
  Frame frame = enter(definition, arguments(definition, exprs, outer));
  if (sketching_) throw Undecided();
  std::string key = fmt::format("{}{}", static_cast<const void*>(&definition), rehearsing_);
  for (Value& argument : frame) {
    // What is remembered for one unknown argument must be right for any other.
    if (const auto* unknown = argument.get<Unknown>())
      argument = Unknown{unknown->type, unknown->schema};
    add_identity(argument, key);
  }
  if (const auto known = remembered_.find(key); known != remembered_.end())
    return known->second.result;
  if (++calls_ > limits::kCallsPerStatement) {
    throw Error(
        fmt::format("this statement is past the limit of {} calls", limits::kCallsPerStatement));
  }
  if (poll_) poll_();
  const std::int64_t effects = effects_;
  Value result = evaluate(*definition.body, frame);
  if (definition.kind == syntax::Kind::Template) {
    result = converted({definition.name, result, definition.body->span}, kFormula);
  }
  if (effects_ == effects)
    remembered_.emplace(std::move(key), Remembered{std::move(frame), result});
  return result;
}

}  // namespace forestl::sema

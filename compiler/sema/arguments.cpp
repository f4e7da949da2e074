#include "compiler/sema/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/sema/declared.hpp"
#include "compiler/sema/hiding.hpp"
#include "compiler/sema/settings.hpp"
#include "compiler/sema/show.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

Error out_of_range(const Argument& argument, const std::string& range) {
  return Error(fmt::format("`{}` must be {}, but this is {}", argument.name, range,
                           show_constant(argument.value)),
               "", argument.span);
}

bool takes_formula(const Type& type) {
  return type == kFormula ||
         (type.kind == Type::Kind::Either && std::ranges::any_of(type.parts, takes_formula));
}

}  // namespace

double number_in(const Argument& argument, double low, double high) {
  const double number = amount(argument.value);
  if (number >= low && number <= high) return number;
  if (std::isnan(number)) throw out_of_range(argument, "a number");
  throw out_of_range(argument, number < low ? "at least " + ir::print_number(low)
                                            : "at most " + ir::print_number(high));
}

std::int64_t integer_in(const Argument& argument, std::int64_t low, std::int64_t high) {
  const std::int64_t number = argument.value.integer();
  if (number < low) throw out_of_range(argument, fmt::format("at least {}", low));
  if (number <= high) return number;
  throw out_of_range(argument,
                     high == ir::kUnbounded - 1 ? "finite" : fmt::format("at most {}", high));
}

std::int64_t steps_in(const Argument& argument, const Schema& on) {
  number_in(argument, 0, limits::kSimulatedSteps);
  return blaming(argument.span, [&] { return to_steps(argument.value, on); });
}

std::vector<Value> items_of(const Value& one_or_many) {
  const auto* list = one_or_many.get<List>();
  return list != nullptr ? list->items() : std::vector<Value>(1, one_or_many);
}

std::vector<std::string> texts_in(const Argument& argument, const ir::Graph& graph) {
  std::vector<std::string> texts;
  for (const Value& item : items_of(argument.value)) {
    const auto* term = item.get<Term>();
    if (term != nullptr && graph[term->node].op == ir::Op::Signal) {
      texts.emplace_back(graph[term->node].name);
    } else if (accepts(kText, item.type()) || item.get<Unknown>() != nullptr) {
      texts.push_back(item.as<std::string>());
    } else {
      throw Error(fmt::format("`{}` takes names, but this is not one", argument.name), "",
                  argument.span);
    }
  }
  return texts;
}

bool Arguments::has(std::string_view name) const {
  return std::ranges::find(list_, name, &Argument::name) != list_.end();
}

const Argument& Arguments::operator[](std::string_view name) const {
  const auto found = std::ranges::find(list_, name, &Argument::name);
  FORESTL_ASSERT(found != list_.end());
  return *found;
}

std::vector<Argument> Arguments::all(std::string_view name) const {
  std::vector<Argument> found = list_;
  std::erase_if(found, [&](const Argument& argument) { return argument.name != name; });
  return found;
}

double Arguments::number(std::string_view name, double low, double high) const {
  return number_in((*this)[name], low, high);
}

std::int64_t Arguments::integer(std::string_view name, std::int64_t low, std::int64_t high) const {
  return integer_in((*this)[name], low, high);
}

std::size_t Arguments::choice(std::string_view name,
                              const std::vector<std::string>& choices) const {
  const auto found = std::ranges::find(choices, text(name));
  if (found != choices.end()) return static_cast<std::size_t>(found - choices.begin());
  fail(name, fmt::format("{} is not a choice for `{}`", ir::print_text(text(name)), name),
       suggest(text(name), choices, "the choices are"));
}

std::vector<std::string> Arguments::texts(std::string_view name) const {
  return has(name) ? texts_in((*this)[name], terms_.graph) : std::vector<std::string>();
}

ir::NodeId Arguments::formula(std::string_view name, const Schema& on) const {
  return formula((*this)[name], on);
}

ir::NodeId Arguments::formula(const Argument& argument, const Schema& on) const {
  return blaming(argument.span, [&] {
    const Term term = terms_.lift(argument.value);
    const ir::NodeId node =
        terms_.meet(terms_.make(terms_.graph.as_formula(term.node), term.mentions), on);
    check_reads_a_signal(terms_, terms_.make(node, term.mentions), on);
    return node;
  });
}

ir::NodeId Arguments::formula(std::string_view name, std::optional<double> period) const {
  return blaming((*this)[name].span, [&] {
    const Term term = terms_.lift(value(name));
    return terms_.windows.resolve(terms_.graph.as_formula(term.node), Schema::with_period(period));
  });
}

std::vector<ir::NodeId> Arguments::causes(std::string_view name, const Schema& on) const {
  return ir::disjuncts(terms_.graph, formula(name, on));
}

std::int64_t Arguments::steps(std::string_view name, const Schema& on) const {
  return steps_in((*this)[name], on);
}

std::int64_t Arguments::length(std::string_view name, const Schema& on, std::int64_t least) const {
  if (value(name).get<Duration>() == nullptr) return integer(name, least);
  const std::int64_t count = steps(name, on);
  if (count >= least) return count;
  fail(name, fmt::format("`{}` must be at least {}, but {} is {}", name, least,
                         show_constant(value(name)), count));
}

ir::Template Arguments::shape(std::string_view name, const Schema& on) const {
  return blaming((*this)[name].span, [&] { return object<Template>(name).meet(terms_, on); });
}

std::optional<ir::Policy> Arguments::policy(std::string_view name, const Schema& on) const {
  if (!has(name)) return std::nullopt;
  return blaming((*this)[name].span, [&] { return object<Policy>(name).meet(terms_, on); });
}

ir::SearchSettings Arguments::settings(const Schema& on) const {
  Search search = has("search") ? object<Search>("search") : Search();
  for (const Argument& argument : list_) {
    if (!is_setting(argument.name)) continue;
    std::erase_if(search.settings, [&](const Argument& old) { return old.name == argument.name; });
    search.settings.push_back(argument);
  }
  return blaming(has("search") ? (*this)["search"].span : span_,
                 [&] { return search.meet(terms_, on); });
}

void Arguments::fail(std::string_view name, std::string message, std::string hint) const {
  throw Error(std::move(message), std::move(hint), has(name) ? (*this)[name].span : span_);
}

Unknown Arguments::rehearse() const {
  const std::shared_ptr<const Schema> schema = known_schema();
  std::vector<Diagnostic> faults;
  const auto attempt = [&](auto check) {
    try {
      check();
    } catch (const Error& error) {
      faults.insert(faults.end(), error.diagnostics().begin(), error.diagnostics().end());
    } catch (const Undecided&) {
      // It is checked when the call runs.
    }
  };
  const std::vector<Parameter>& parameters = signature_.parameters;
  for (const Argument& argument : list_) {
    const Parameter& parameter = *std::ranges::find(parameters, argument.name, &Parameter::name);
    if (parameter.takes == Parameter::Takes::NamedOnly) {
      attempt([&] { check_setting(argument, terms_); });
    } else if (schema) {
      attempt([&] { rehearse(argument, parameter.type, *schema); });
    }
  }
  if (schema && faults.empty() && takes_settings(signature_)) attempt([&] { settings(*schema); });
  if (!faults.empty()) throw Error(std::move(faults));
  return {signature_.result, signature_.keeps_signals ? schema : nullptr};
}

std::shared_ptr<const Schema> Arguments::known_schema() const {
  for (const Argument& argument : list_) {
    const auto* unknown = argument.value.get<Unknown>();
    if (unknown != nullptr && unknown->schema) return unknown->schema;
    const auto* object = argument.value.get<Object>();
    if (object != nullptr && object->type->schema) {
      return std::make_shared<Schema>(object->type->schema(argument.value));
    }
  }
  return nullptr;
}

void Arguments::rehearse(const Argument& argument, const Type& wanted, const Schema& on) const {
  if (takes_formula(wanted) && accepts(kFormula, argument.value.type())) {
    blaming(argument.span, [&] { terms_.check(terms_.mentions_of(argument.value), on); });
    // Where a signal will do as it is, a text need not make sense as a formula.
    if (std::ranges::count(wanted.parts, kSignal) == 0) formula(argument, on);
  }
  if (argument.name == "steps" && argument.value.get<Duration>() != nullptr) steps_in(argument, on);
  if (wanted == type_of<Policy>()) policy(argument.name, on);
  if (wanted == type_of<Template>()) shape(argument.name, on);
}

}  // namespace forestl::sema

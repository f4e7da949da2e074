#include "compiler/sema/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "compiler/sema/declared.hpp"
#include "compiler/sema/domain.hpp"
#include "compiler/sema/show.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

using Settings = ir::SearchSettings;

/// One setting on its way into the IR.
struct Input {
  const Argument& given;
  Terms& terms;
  const Schema* data;  ///< Null until the search meets some.

  const Schema& on() const {
    if (data == nullptr) throw Undecided();
    return *data;
  }
  /// Steps need no data, so their faults show at the declaration.
  const Schema& on_if_timed() const {
    static const Schema none;
    const Type type = given.value.type();
    return is_number(type.parts.empty() ? type : type.parts.front()) ? none : on();
  }
};

struct Setting {
  std::string name;
  Type type;
  void (*apply)(Settings&, const Input&);
};

void set_operators(Settings& settings, const Input& input) {
  std::vector<Value> ends(1, input.given.value);
  if (const auto* domain = input.given.value.get<Domain>()) ends = domain->parts.items();
  const auto* range = input.given.value.get<Domain>();
  if (input.given.value.get<List>() != nullptr || ends.size() > 2 ||
      (range != nullptr && !range->is_range)) {
    throw Error("`operators` must be one count or a range without a step", "write `0..2`");
  }
  settings.min_operators = integer_in({"operators", ends.front()}, 0, ir::kUnbounded - 1);
  settings.max_operators = ends.back().integer();
}

void set_times(Settings& settings, const Input& input) {
  settings.times = members_in_steps(input.given.value, input.on_if_timed());
  const auto too_long = [](std::int64_t time) {
    return time > limits::kBound && time != ir::kUnbounded;
  };
  if (std::ranges::any_of(settings.times, too_long)) {
    throw Error(fmt::format("a time is past the limit of {} steps", limits::kBound));
  }
}

void set_templates(Settings& settings, const Input& input) {
  const auto* list = input.given.value.get<List>();
  for (const Value& shape : list != nullptr ? list->items() : std::vector(1, input.given.value)) {
    settings.templates.push_back(shape.as<Template>().meet(input.terms, input.on()));
  }
}

void set_ignore(Settings& settings, const Input& input) {
  settings.ignore = texts_in(input.given, input.terms.graph);
  for (const std::string& name : settings.ignore) {
    input.terms.meet(input.terms.make(input.terms.graph.signal(name)), input.on());
  }
}

void set_beta(Settings& settings, const Input& input) {
  settings.beta = number_in(input.given, 0, kLargestBeta);
}

void set_validation(Settings& settings, const Input& input) {
  settings.validation = number_in(input.given, 0, 1);
  if (settings.validation == 1) throw Error("a `validation` of 1 leaves no data to mine");
}

template <std::int64_t Settings::* Member, std::int64_t Least, std::int64_t Most = ir::kUnbounded>
void set_count(Settings& settings, const Input& input) {
  settings.*Member = integer_in(input.given, Least, Most);
}

const std::vector<Setting>& table() {
  const Type name = either(kSignal, kText);
  static const std::vector<Setting> settings{
      {"beta", kReal, set_beta},
      {"operators", either(domain_of(kInt), kInt), set_operators},
      {"patience", kInt, set_count<&Settings::patience, 1>},
      {"max_causes", kInt, set_count<&Settings::max_causes, 1>},
      {"min_gain", kReal,
       [](Settings& to, const Input& input) { to.min_gain = number_in(input.given, 0, 1); }},
      {"times", domain_of(kTime), set_times},
      {"warmup", kTime,
       [](Settings& to, const Input& in) { to.warmup = steps_in(in.given, in.on_if_timed()); }},
      {"templates", either(list_of(type_of<Template>()), type_of<Template>()), set_templates},
      {"beam", kInt, set_count<&Settings::beam, 1>},
      {"rates", domain_of(kTime),
       [](Settings& to, const Input& in) {
         to.rates = members_in_steps(in.given.value, in.on_if_timed());
       }},
      {"ignore", either(list_of(name), name), set_ignore},
      {"validation", kReal, set_validation},
      {"time_limit", either(kReal, kDuration),
       [](Settings& to, const Input& in) {
         to.time_limit = number_in(in.given, 0, ir::kInfinity);
       }},
      {"alternatives", kInt, set_count<&Settings::alternatives, 0, limits::kDomainSize>},
  };
  return settings;
}

void apply(Settings& settings, const Input& input) {
  const Setting& setting = *std::ranges::find(table(), input.given.name, &Setting::name);
  blaming(input.given.span, [&] { setting.apply(settings, input); });
  settings.given.insert(setting.name);
}

Settings::Domain meet_domain(const Search::SignalDomain& domain, Terms& terms, const Schema& on) {
  const std::string name(terms.graph[terms.meet(domain.signal, on)].name);
  ir::Distribution constants{ir::Distribution::Kind::Choice};
  for (const Value& member : members(domain.values.value)) {
    constants.arguments.push_back(terms.graph.as_value(terms.lift(member).node));
  }
  ir::Signal signal = *ir::find_signal(on.signals, name);
  if (!on.sets_are_declared) {
    for (const ir::NodeId constant : constants.arguments) {
      terms.check_value(constant, signal, on, domain.values.span);
    }
    signal.members.clear();
  }
  terms.check_fits(constants, signal, on);
  return {name, std::move(constants.arguments)};
}

std::string show_search(const Search& search, const Terms& terms) {
  std::string text = fmt::format("search {} {{\n", search.name);
  for (const Argument& setting : search.settings) {
    text += fmt::format("  {} = {}\n", setting.name, show(setting.value, terms));
  }
  for (const auto& [signal, values] : search.domains) {
    text += fmt::format("  domain {} = {}\n", terms.print(signal.node), show(values.value, terms));
  }
  return text + "}";
}

}  // namespace

const std::vector<Parameter>& search_settings() {
  static const std::vector<Parameter> parameters = [] {
    std::vector<Parameter> all;
    for (const Setting& setting : table()) {
      all.push_back({setting.name, setting.type, kOptional, Parameter::Takes::NamedOnly});
    }
    return all;
  }();
  return parameters;
}

bool is_setting(std::string_view name) {
  return std::ranges::find(table(), name, &Setting::name) != table().end();
}

std::vector<Parameter> with_settings(std::vector<Parameter> parameters) {
  parameters.insert(parameters.end(), search_settings().begin(), search_settings().end());
  return parameters;
}

bool takes_settings(const Signature& signature) {
  return !signature.parameters.empty() &&
         signature.parameters.back().takes == Parameter::Takes::NamedOnly;
}

void check_setting(const Argument& setting, Terms& terms) {
  Settings unused;
  try {
    apply(unused, {setting, terms, nullptr});
  } catch (const Undecided&) {
    // The rest is checked when the search meets its data.
  }
}

Settings Search::meet(Terms& terms, const Schema& on) const {
  Settings result;
  for (const Argument& setting : settings) apply(result, {setting, terms, &on});
  for (const SignalDomain& domain : domains) {
    result.domains.push_back(
        blaming(domain.values.span, [&] { return meet_domain(domain, terms, on); }));
  }
  return result;
}

const ObjectType& Search::type() {
  static const ObjectType type =
      Describe<Search>("search").field("name", &Search::name).text(show_search);
  return type;
}

}  // namespace forestl::sema

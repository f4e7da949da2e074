#include "compiler/sema/settings.hpp"

#include <fmt/format.h>

#include <algorithm>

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
  const ir::Setting& setting;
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

// For each type that a setting can have: its type in the language, and below how it is read.
// clang-format off
Type one_or_many(const Type& item) { return either(list_of(item), item); }
Type type_for(bool) { return kBool; }
Type type_for(std::optional<bool>) { return kBool; }
Type type_for(double) { return kReal; }
Type type_for(std::int64_t) { return kInt; }
Type type_for(Settings::Range) { return either(domain_of(kInt), kInt); }
Type type_for(std::optional<std::int64_t>) { return kTime; }
Type type_for(const std::vector<std::int64_t>&) { return domain_of(kTime); }
Type type_for(const std::vector<ir::Template>&) { return one_or_many(type_of<Template>()); }
Type type_for(const std::vector<std::string>&) { return one_or_many(either(kSignal, kText)); }
Type type_for(const std::vector<ir::NodeId>&) { return one_or_many(kSignal); }
// clang-format on

void read(bool& flag, const Input& input) {
  flag = input.given.value.as<bool>();
}

void read(std::optional<bool>& flag, const Input& input) {
  read(flag.emplace(), input);
}

void read(double& number, const Input& input) {
  number = number_in(input.given, input.setting.least, input.setting.most);
}

void read(std::int64_t& count, const Input& input) {
  count = integer_in(input.given, Value(input.setting.least).integer(),
                     Value(input.setting.most).integer());
}

void read(Settings::Range& counts, const Input& input) {
  const auto* range = input.given.value.get<Domain>();
  const std::vector<Value> ends =
      range != nullptr ? range->parts.items() : std::vector(1, input.given.value);
  if (input.given.value.get<List>() != nullptr || ends.size() > 2 ||
      (range != nullptr && !range->is_range)) {
    throw Error(fmt::format("`{}` must be one count or a range without a step", input.given.name),
                "write `0..2`");
  }
  counts = {integer_in({input.given.name, ends.front()}, 0, ir::kUnbounded - 1),
            ends.back().integer()};
}

void read(std::optional<std::int64_t>& steps, const Input& input) {
  steps = steps_in(input.given, input.on_if_timed());
  if (static_cast<double>(*steps) >= input.setting.least) return;
  throw Error(fmt::format("`{}` must be at least {}", input.given.name, input.setting.least));
}

void read(std::vector<std::int64_t>& times, const Input& input) {
  times = members_in_steps(input.given.value, input.on_if_timed());
  for (const std::int64_t time : times) {
    if (time <= limits::kBound || time == ir::kUnbounded) continue;
    throw Error(fmt::format("a time is past the limit of {} steps", limits::kBound));
  }
}

void read(std::vector<ir::Template>& shapes, const Input& input) {
  for (const Value& shape : items_of(input.given.value)) {
    shapes.push_back(shape.as<Template>().meet(input.terms, input.on()));
  }
}

void read(std::vector<std::string>& names, const Input& input) {
  names = texts_in(input.given, input.terms.graph);
  for (const std::string& name : names) {
    input.terms.meet(input.terms.make(input.terms.graph.signal(name)), input.on());
  }
}

ir::NodeId meet_feature(const Value& value, Terms& terms, const Schema& on) {
  return ir::as_feature(terms.graph, terms.meet(value.as<Term>(), on), on.signals);
}

void read(std::vector<ir::NodeId>& features, const Input& input) {
  for (const Value& item : items_of(input.given.value)) {
    features.push_back(meet_feature(item, input.terms, input.on()));
  }
}

void apply(Settings& settings, const Argument& given, Terms& terms, const Schema* data) {
  const auto visit = [&](const ir::Setting& setting, auto& member) {
    if (setting.name == given.name) read(member, {setting, given, terms, data});
  };
  blaming(given.span, [&] {
    ir::for_each_setting(visit, settings);
    if (settings.validation == 1) throw Error("a `validation` of 1 leaves no data to mine");
  });
  settings.given.insert(given.name);
}

Settings::Domain meet_domain(const Search::SignalDomain& domain, Terms& terms, const Schema& on) {
  const auto signal_of = [&](ir::NodeId id) {
    return terms.graph[id].op == ir::Op::Signal ? ir::find_signal(on.signals, terms.graph[id].name)
                                                : nullptr;
  };
  const ir::NodeId feature =
      !domain.feature || (domain.signal && signal_of(domain.signal->node) != nullptr)
          ? terms.meet(*domain.signal, on)
          : blaming(domain.feature->span,
                    [&] { return meet_feature(domain.feature->value, terms, on); });
  ir::Distribution constants{ir::Distribution::Kind::Choice};
  for (const Value& member : members(domain.values.value)) {
    constants.arguments.push_back(terms.graph.as_value(terms.lift(member).node));
  }
  ir::Signal signal =
      signal_of(feature) != nullptr ? *signal_of(feature) : ir::Signal{terms.print(feature)};
  if (!on.sets_are_declared) {
    for (const ir::NodeId constant : constants.arguments) {
      terms.check_value(constant, signal, on, domain.values.span);
    }
    signal.members.clear();
  }
  if (ir::is_formula(terms.graph[feature].op)) signal.members = {0, 1};
  terms.check_fits(constants, signal, on);
  return {feature, std::move(constants.arguments)};
}

std::string show_search(const Search& search, const Terms& terms) {
  std::string text = fmt::format("search {} {{\n", search.name);
  for (const Argument& setting : search.settings) {
    text += fmt::format("  {} = {}\n", setting.name, show(setting.value, terms));
  }
  for (const auto& [signal, feature, values] : search.domains) {
    text += fmt::format("  domain {} = {}\n",
                        signal ? terms.print(signal->node) : show(feature->value, terms),
                        show(values.value, terms));
  }
  return text + "}";
}

}  // namespace

const std::vector<Parameter>& search_settings() {
  static const std::vector<Parameter> parameters = [] {
    std::vector<Parameter> all;
    const auto add = [&](const ir::Setting& setting, const auto& member) {
      const bool is_timed = (setting.traits & ir::Setting::kInSeconds) != 0;
      all.push_back({std::string(setting.name),
                     is_timed ? either(kReal, kDuration) : type_for(member), kOptional,
                     Parameter::Takes::NamedOnly});
    };
    const Settings defaults;
    ir::for_each_setting(add, defaults);
    return all;
  }();
  return parameters;
}

bool is_setting(std::string_view name) {
  return std::ranges::count(search_settings(), name, &Parameter::name) > 0;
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
    apply(unused, setting, terms, nullptr);
  } catch (const Undecided&) {
    // The rest is checked when the search meets its data.
  }
}

Settings Search::meet(Terms& terms, const Schema& on) const {
  Settings result;
  for (const Argument& setting : settings) apply(result, setting, terms, &on);
  // A cause is judged at the end of a trace then, and has to reach all of it.
  if (result.per_trace && !result.given.contains("times")) result.times.push_back(ir::kUnbounded);
  for (const SignalDomain& domain : domains) {
    const Settings::Domain met =
        blaming(domain.values.span, [&] { return meet_domain(domain, terms, on); });
    if (std::ranges::count(result.domains, met.feature, &Settings::Domain::feature) > 0) {
      throw Error(fmt::format("the domain of `{}` is given twice", terms.print(met.feature)), "",
                  domain.values.span);
    }
    result.domains.push_back(met);
  }
  return result;
}

const ObjectType& Search::type() {
  static const ObjectType type =
      Describe<Search>("search").field("name", &Search::name).text(show_search);
  return type;
}

}  // namespace forestl::sema

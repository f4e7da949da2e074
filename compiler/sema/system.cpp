#include "compiler/sema/system.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <unordered_map>
#include <unordered_set>

#include "compiler/ir/analysis.hpp"
#include "compiler/sema/declared.hpp"
#include "compiler/sema/domain.hpp"
#include "compiler/sema/show.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::sema {
namespace {

using syntax::Kind;

void set_members(ir::Signal& signal, const Value& domain) {
  const List values(members(domain));
  const Type& type = values.element();
  if (!is_number(type) && type != kText && type != kBool) {
    throw Error("this set must hold numbers, texts or bools");
  }
  signal.type = type == kText ? ir::SignalType::Text : ir::SignalType::Int;
  if (type == kBool) signal.type = ir::SignalType::Bool;
  for (const Value& value : values.items()) {
    if (type == kText) {
      signal.texts.push_back(value.as<std::string>());
      signal.members.push_back(ir::text_code(signal.texts.back()));
      continue;
    }
    const double number = type == kBool ? static_cast<double>(value.as<bool>()) : value.number();
    if (number != std::floor(number)) signal.type = ir::SignalType::Real;
    signal.members.push_back(number);
  }
  if (type == kText) return;
  signal.low = std::ranges::min(signal.members);
  signal.high = std::ranges::max(signal.members);
}

void set_range(ir::Signal& signal, const Value& domain, const Type& type) {
  const auto* range = domain.get<Domain>();
  if (range == nullptr || !range->is_range || range->parts.items().size() > 2) {
    set_members(signal, domain);
  } else if (is_number(range->parts.element())) {
    signal.low = range->parts.items().front().number();
    signal.high = range->parts.items().back().number();
  }
  if (type == kBool || !convert(domain, domain_of(type))) {
    throw Error(fmt::format("this is not a domain of {}", name(type)));
  }
}

ir::Signal signal_of(const SystemLine& line) {
  const Type& type = line.item.type;
  ir::Signal signal{.role = line.item.kind == Kind::Control ? ir::Role::Control : ir::Role::State};
  if (type == kInt) signal.type = ir::SignalType::Int;
  if (type == kBool) signal = {.type = ir::SignalType::Bool, .low = 0, .high = 1};
  if (!line.item.domain) return signal;
  blaming(line.item.domain->span, [&] {
    if (line.domain.get<Unknown>() != nullptr) throw Undecided();
    if (type == kAny) {
      set_members(signal, line.domain);
    } else {
      set_range(signal, line.domain, type);
    }
  });
  return signal;
}

class SystemBuilder {
 public:
  SystemBuilder(Terms& terms, const std::string& name) : terms_(terms), system_{.name = name} {}

  ir::System build(std::span<const SystemLine> lines) {
    for (const SystemLine& line : lines) declare(line);
    schema_ = system_;
    std::erase_if(schema_.signals,
                  [](const ir::Signal& one) { return one.role == ir::Role::Trace; });
    for (const SystemLine& line : lines) declare_noise(line);
    for (const Kind kind : {Kind::State, Kind::Noise, Kind::Next}) {
      for (const SystemLine& line : lines) {
        if (line.item.kind != kind || !line.item.value) continue;
        blaming(line.item.value->span, [&] { define(line); });
      }
      // After the first state is drawn come the controls, then the noise.
      for (const ir::Signal& signal : system_.signals()) drawn_.insert(signal.name);
    }
    for (const SystemLine& line : lines) {
      if (line.item.kind != Kind::Output && line.item.kind != Kind::Done) continue;
      blaming(line.item.value->span, [&] { observe(line); });
    }
    system_.classify_outputs(terms_.graph);
    return std::move(system_);
  }

 private:
  void declare(const SystemLine& line) {
    const Kind kind = line.item.kind;
    if (kind == Kind::Period) {
      system_.period = number_in({"period", line.value, line.item.value->span}, 1e-12, 1e12);
    } else if (kind == Kind::Command) {
      system_.command = texts_in({"command", line.value}, terms_.graph);
      if (system_.command.empty()) throw Error("this command is empty", "", line.item.value->span);
    }
    if (kind != Kind::State && kind != Kind::Control) return;
    ir::Signal signal = signal_of(line);
    for (const Name& name : line.item.names) {
      signal.name = name.text;
      if (kind == Kind::Control) {
        system_.controls.push_back(signal);
        continue;
      }
      states_.emplace(name.text, system_.states.size());
      const ir::Distribution zero{.arguments = {terms_.graph.number(0)}};
      system_.states.push_back({.signal = signal, .initial = zero, .span = name.span});
    }
  }

  void declare_noise(const SystemLine& line) {
    if (line.item.kind != Kind::Noise) return;
    const Distribution distribution =
        blaming(line.item.value->span, [&] { return Distribution::of(terms_, line.value); });
    const bool is_text =
        ir::is_text(terms_.graph, distribution.arguments.front().node, schema_.signals);
    for (const Name& name : line.item.names) {
      schema_.signals.push_back({name.text, is_text ? ir::SignalType::Text : ir::SignalType::Real});
    }
  }

  void define(const SystemLine& line) {
    const ir::Distribution value = Distribution::of(terms_, line.value).meet(terms_, schema_);
    if (line.item.kind != Kind::Next) check_drawn(value, line.item.kind);
    for (const Name& name : line.item.names) {
      drawn_.insert(name.text);
      if (line.item.kind == Kind::Noise) {
        system_.noises.push_back({name.text, value});
        continue;
      }
      ir::State& state = system_.states[states_.at(name.text)];
      terms_.check_fits(value, state.signal, schema_);
      if (line.item.kind == Kind::State) {
        state.initial = value;
      } else if (value.kind == ir::Distribution::Kind::Exactly) {
        state.next = value.arguments.front();
      } else {
        throw Error(fmt::format("`{}` cannot hold a distribution", name.text),
                    "draw from it first, with `noise w = ...`");
      }
    }
  }

  void observe(const SystemLine& line) {
    const Term term = Distribution::of(terms_, line.value).arguments.front();
    const ir::NodeId node = terms_.meet(term, schema_);
    if (line.item.kind == Kind::Done) {
      system_.done = terms_.graph.as_formula(node);
      return;
    }
    const Name& name = line.item.names.front();
    ir::Signal signal{.name = name.text};
    if (term.is_formula) signal = {name.text, ir::SignalType::Bool, ir::Role::State, 0, 1};
    system_.outputs.push_back({signal, terms_.graph.as_value(node), name.span});
  }

  void check_drawn(const ir::Distribution& value, Kind kind) const {
    for (const std::string& name : ir::signal_names(terms_.graph, value.operands())) {
      if (drawn_.contains(name)) continue;
      throw Error(fmt::format("`{}` has no value yet when this is drawn", name),
                  kind == Kind::State ? "an initial value can read only the states above it"
                                      : "noise can read only the noise above it");
    }
  }

  Terms& terms_;
  ir::System system_;
  Schema schema_;  ///< What the equations can read.
  std::unordered_map<std::string, std::size_t> states_;
  std::unordered_set<std::string> drawn_;
};

std::vector<std::string> state_names(const System& system) {
  std::vector<std::string> names;
  for (const ir::State& state : system.model.states) names.push_back(state.signal.name);
  return names;
}

std::string show_system(const System& system, const Terms& terms) {
  std::vector<std::string> arguments;
  for (const Argument& argument : system.arguments) {
    arguments.push_back(argument.name + " = " + show(argument.value, terms));
  }
  const std::vector<std::string> controls = names_of(system.model.controls);
  return fmt::format("system {}{}: states {}; {}", system.model.name,
                     arguments.empty() ? "" : "(" + joined(arguments) + ")",
                     abridged(state_names(system)),
                     controls.empty() ? "no controls" : "controls " + abridged(controls));
}

}  // namespace

ir::System build_system(Terms& terms, const std::string& name, std::span<const SystemLine> lines) {
  return SystemBuilder(terms, name).build(lines);
}

const ObjectType& System::type() {
  static const ObjectType type =
      Describe<System>("system")
          .field("name", [](const System& system) { return system.model.name; })
          .field("states", state_names)
          .field("controls", [](const System& system) { return names_of(system.model.controls); })
          .schema([](const System& system) { return Schema(system.model); })
          .text(show_system);
  return type;
}

}  // namespace forestl::sema

#include "runtime/simulate/fmu/ports.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "compiler/ir/array.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::fmu {
namespace {

class Connector {
 public:
  Connector(const ir::System& system, const Description& description, const std::string& name)
      : system_(system), description_(description), name_(name) {}

  Ports connect() const {
    Ports ports;
    for (std::size_t i = 0; i < system_.states.size(); ++i) {
      const ir::State& state = system_.states[i];
      sema::blaming(state.span, [&] {
        const Variable& variable = wire(ports.states, state.signal, i);
        if (!state.has_initial) return;
        if (!variable.has_start) {
          throw Error(fmt::format("`{}` takes no start value in {}", state.signal.name, name_),
                      "the FMU works it out; declare the state without `= ...`");
        }
        wire(ports.start_values, state.signal, i);
      });
    }
    for (std::size_t i = 0; i < system_.controls.size(); ++i) {
      const ir::Signal& control = system_.controls[i];
      const Variable& variable = wire(ports.controls, control, i);
      if (variable.is_input() || variable.is_tunable) continue;
      throw Error(fmt::format("the control `{}` is no input of {}", control.name, name_),
                  sema::suggest("", names_of_inputs(), "its inputs are"));
    }
    for (const Port& port : ports.start_values) check_whole(port, "a start value");
    for (const Port& port : ports.controls) check_whole(port, "a control");
    return ports;
  }

 private:
  const Variable& wire(std::vector<Port>& ports, const ir::Signal& signal,
                       std::size_t position) const {
    const auto [variable, element] = find(signal.name);
    check_type(signal, *variable);
    auto port = std::ranges::find_if(ports, [wanted = variable](const Port& one) {
      return one.variable->reference == wanted->reference && one.variable->type == wanted->type;
    });
    if (port == ports.end()) port = ports.insert(port, {variable});
    port->wires.push_back({element, position});
    return *variable;
  }

  std::pair<const Variable*, std::size_t> find(const std::string& name) const {
    const auto& variables = description_.variables;
    const auto whole = variables.find(name);
    if (whole != variables.end() && !whole->second.is_array) return {&whole->second, 0};
    const std::optional<ir::Element> element = ir::as_element(name);
    const auto array = element ? variables.find(std::string(element->array)) : whole;
    if (array == variables.end() || !array->second.is_array) throw missing(name);
    const Variable& variable = array->second;
    if (element && element->index >= 0 && std::cmp_less(element->index, variable.size) &&
        std::cmp_less_equal(variable.size, limits::kListElements)) {
      return {&variable, element->index};
    }
    throw Error(fmt::format("`{}` does not fit the array `{}` of {}", name, array->first, name_),
                fmt::format("declare it as `{}[{}]`", array->first, variable.size));
  }

  Error missing(const std::string& name) const {
    std::vector<std::string> names;
    for (const auto& [one, variable] : description_.variables) names.push_back(one);
    const std::string first = ir::element_name(ir::stem(name), 1);
    const bool counts_from_one = name.ends_with("[0]") && description_.variables.contains(first);
    return Error(
        fmt::format("{} has no variable `{}`", name_, name),
        counts_from_one
            ? fmt::format("it counts from 1: declare each element in backticks, as `{}`", first)
            : sema::suggest(name, names, "its variables are"));
  }

  std::vector<std::string> names_of_inputs() const {
    std::vector<std::string> names;
    for (const auto& [name, variable] : description_.variables) {
      if (variable.is_input()) names.push_back(name);
    }
    return names;
  }

  void check_type(const ir::Signal& signal, const Variable& variable) const {
    if (variable.type == Type::Other) {
      throw Error(fmt::format("`{}` is clocked or binary in {}, so no signal can hold it",
                              signal.name, name_));
    }
    const bool is_real = variable.type == Type::Float32 || variable.type == Type::Float64;
    const bool is_text = signal.type == ir::SignalType::Text;
    const bool has_fractions =
        std::ranges::any_of(signal.members, [](double one) { return one != std::floor(one); });
    if (is_text == (variable.type == Type::String) && (is_real || !has_fractions)) return;
    throw Error(fmt::format("`{}` is of the type {} in {}, which cannot hold {}", signal.name,
                            name_of(variable.type), name_,
                            is_text                         ? "text"
                            : variable.type == Type::String ? "numbers"
                                                            : "fractions"));
  }

  /// The standard has no call that sets a part of an array.
  void check_whole(const Port& port, std::string_view what) const {
    std::vector<int> uses(port.variable->size);
    for (const Port::Wire& wire : port.wires) ++uses[wire.element];
    if (std::ranges::max(uses) > 1) {
      throw Error(fmt::format("`{}` of {} is given {} twice, under its aliases",
                              port.variable->name, name_, what));
    }
    if (std::ranges::min(uses) == 1) return;
    throw Error(fmt::format("only a part of the array `{}` of {} is given {}", port.variable->name,
                            name_, what),
                fmt::format("declare it as `{}[{}]`", port.variable->name, port.variable->size));
  }

  const ir::System& system_;
  const Description& description_;
  const std::string& name_;
};

}  // namespace

Ports connect(const ir::System& system, const Description& description, const std::string& name) {
  return Connector(system, description, name).connect();
}

}  // namespace forestl::fmu

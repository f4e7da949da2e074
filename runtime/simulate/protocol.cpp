#include "runtime/simulate/protocol.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "compiler/ir/array.hpp"
#include "runtime/simulate/child_process.hpp"

namespace forestl::simulation {
namespace {

using Json = nlohmann::json;
/// Keeps the order of its keys, at the price of a search through them for each.
using Request = nlohmann::ordered_json;

/// Of an element: `t` for `t[3]`.
std::string array_name(const ir::Signal& element) {
  return std::string(ir::stem(element.name));
}

/// How many of `states`, from the first on, are one array.
std::size_t array_size(std::span<const ir::State> states) {
  const std::string name = array_name(states.front().signal);
  const auto end = std::ranges::find_if(states, [&](const ir::State& state) {
    return !state.signal.is_element || array_name(state.signal) != name;
  });
  return static_cast<std::size_t>(end - states.begin());
}

Request to_json(const ir::Signal& control, double value) {
  if (control.type == ir::SignalType::Text) return control.show(value);
  if (control.type == ir::SignalType::Bool) return value != 0;
  // Whole numbers are written without a point, so that a simulator can index with them.
  if (value == std::floor(value) && std::fabs(value) < 1e15)
    return static_cast<std::int64_t>(value);
  return value;
}

double to_sample(const Json& value, const ir::Signal& signal) {
  if (signal.type == ir::SignalType::Text) {
    if (value.is_string()) return ir::text_code(value.get<std::string>());
    throw ChildFault(fmt::format("answered with a `{}` that is not text", signal.name));
  }
  if (value.is_boolean()) return value.get<bool>() ? 1 : 0;
  if (value.is_number()) {
    const auto number = value.get<double>();
    if (signal.type != ir::SignalType::Bool || number == 0 || number == 1) return number;
  }
  throw ChildFault(fmt::format("answered with a `{}` that is not {}", signal.name,
                               signal.type == ir::SignalType::Bool ? "a Boolean" : "a number"));
}

double sample_of(const Json& state, const ir::Signal& signal) {
  const auto value = state.find(signal.name);
  if (value != state.end()) return to_sample(*value, signal);
  if (!signal.is_element) throw ChildFault(fmt::format("answered without `{}`", signal.name));
  throw ChildFault(
      fmt::format("answered with neither an array `{}` nor `{}`", array_name(signal), signal.name));
}

void read_array(const Json& state, std::span<const ir::State> elements,
                std::vector<double>& samples) {
  const std::string name = array_name(elements.front().signal);
  const auto array = state.find(name);
  if (array == state.end()) {
    for (const ir::State& element : elements) samples.push_back(sample_of(state, element.signal));
    return;
  }
  if (!array->is_array()) {
    throw ChildFault(
        fmt::format("answered with a `{}` that is not an array of {}", name, elements.size()));
  }
  if (array->size() != elements.size()) {
    throw ChildFault(fmt::format("answered with an array `{}` of length {}, not {}", name,
                                 array->size(), elements.size()));
  }
  for (std::size_t i = 0; i < elements.size(); ++i) {
    samples.push_back(to_sample((*array)[i], elements[i].signal));
  }
}

/// The protocol lets a simulator send fields of its own, such as the copy of a state of that name.
bool is_odd_done(const Json& done, const Json& state) {
  return !done.is_boolean() && !done.is_null() && done != 0 && done != state.value("done", Json());
}

}  // namespace

std::string reset_request(std::uint64_t seed) {
  return Request{{"request", "reset"}, {"seed", seed}}.dump();
}

std::string step_request(const ir::System& system, std::span<const double> controls) {
  Request values = Request::object();
  for (std::size_t i = 0; i < controls.size(); ++i) {
    const ir::Signal& control = system.controls[i];
    if (control.is_element) {
      values[array_name(control)].push_back(to_json(control, controls[i]));
    } else {
      values[control.name] = to_json(control, controls[i]);
    }
  }
  return Request{{"request", "step"}, {"controls", values}}.dump();
}

Answer read_answer(const std::string& line, const ir::System& system) {
  // Nothing deeper than the elements of a state's arrays is needed, and copying deep JSON recurses.
  const Json answer =
      Json::parse(line, [](int depth, Json::parse_event_t, Json&) { return depth <= 3; }, false);
  if (!answer.is_object()) throw ChildFault("answered with something that is not a JSON object");
  const auto state = answer.find("state");
  if (state == answer.end() || !state->is_object()) {
    throw ChildFault("answered without a \"state\" object");
  }
  std::vector<double> samples;
  while (samples.size() < system.states.size()) {
    const std::span<const ir::State> rest = std::span(system.states).subspan(samples.size());
    if (rest.front().signal.is_element) {
      read_array(*state, rest.first(array_size(rest)), samples);
    } else {
      samples.push_back(sample_of(*state, rest.front().signal));
    }
  }
  const Json done = answer.value("done", Json());
  const bool is_done = done == Json(true);
  return {.state = std::move(samples),
          .is_done = is_done,
          .is_truncated = is_done && answer.value("truncated", Json()) == Json(true),
          .has_odd_done = is_odd_done(done, *state)};
}

}  // namespace forestl::simulation

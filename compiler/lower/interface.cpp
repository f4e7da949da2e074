#include "compiler/lower/interface.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::lower {
namespace {

/// Remarks stand beside the code, which a long one would bury.
std::string abridged(std::string text) {
  constexpr std::size_t kLongest = 240;
  if (text.size() <= kLongest) return text;
  const std::size_t space = text.rfind(' ', kLongest);
  return text.substr(0, std::min(space, kLongest)) + " ...";
}

std::string list_members(const ir::Signal& signal) {
  std::string list;
  for (std::size_t i = 0; i < signal.members.size(); ++i) {
    list += i == 0 ? "one of " : ", ";
    list += signal.type == ir::SignalType::Text ? ir::print_text(signal.texts[i])
                                                : ir::print_number(signal.members[i]);
  }
  return abridged(list);
}

/// Which elements of an array of `size` count, and for controls what their values are.
std::string describe_elements(std::string_view array, std::int64_t size,
                              const std::map<std::int64_t, const ir::Signal*>& elements) {
  const ir::Signal& first = *elements.begin()->second;
  const bool is_control = first.role == ir::Role::Control;
  const bool are_alike = std::ranges::all_of(elements, [&](const auto& element) {
    return !is_control || element.second->members == first.members;
  });
  std::string text;
  if (std::ssize(elements) < size || !are_alike) {
    for (const auto& [index, signal] : elements) {
      text += text.empty() ? "uses " : are_alike ? ", " : "; ";
      text += fmt::format("{}[{}]{}", array, index, are_alike ? "" : ", " + list_members(*signal));
    }
  }
  text = abridged(text);
  if (is_control && are_alike) text += (text.empty() ? "each " : "; each ") + list_members(first);
  return text;
}

}  // namespace

RecordId add_signals(Deployable& unit, std::string record, std::span<const ir::Signal> signals,
                     const ir::ArraySizes& arrays) {
  const RecordId id = unit.program.add_record(std::move(record));
  std::map<std::string, std::map<std::int64_t, const ir::Signal*>> used;
  for (const ir::Signal& signal : signals) {
    const Type type = signal.type == ir::SignalType::Text ? Type::Int32 : Type::Real;
    unit.texts.insert(unit.texts.end(), signal.texts.begin(), signal.texts.end());
    const std::optional<ir::Element> element = ir::as_element(signal.name);
    if (const auto array = element ? arrays.find(element->array) : arrays.end();
        array != arrays.end()) {
      const auto& [name, size] = *array;
      if (size > limits::kColumns) {
        throw Error(fmt::format("the array `{}` is past the limit of {} elements in emitted code",
                                name, limits::kColumns),
                    "write its elements in backticks, and each is a field of its own");
      }
      if (!used.contains(name)) unit.program.add_field(id, {name, type, size});
      used[name].emplace(element->index, &signal);
      continue;
    }
    unit.program.add_field(id, {signal.name, type});
    if (signal.role == ir::Role::Control)
      unit.field_remarks[{id, signal.name}] = list_members(signal);
  }
  for (const auto& [name, elements] : used) {
    const std::string remark = describe_elements(name, arrays.at(name), elements);
    if (!remark.empty()) unit.field_remarks[{id, name}] = remark;
  }
  return id;
}

Step::TextCoder number_texts(Deployable& unit, const ir::Graph& graph,
                             std::span<const ir::NodeId> roots) {
  for (const ir::NodeId id : graph.reachable(roots)) {
    if (graph[id].op == ir::Op::Text) unit.texts.emplace_back(graph[id].name);
  }
  std::map<std::string, double, std::less<>> numbers;
  for (const std::string& text : std::exchange(unit.texts, {})) {
    if (numbers.try_emplace(text, numbers.size() + 1).second) unit.texts.push_back(text);
  }
  return [numbers](const ir::Node& text) { return numbers.find(text.name)->second; };
}

std::string describe(const ir::Graph& graph, ir::NodeId formula) {
  try {
    return ir::print(graph, formula);
  } catch (const Error&) {
    return "(a formula that is too long to print)";
  }
}

void describe_memory(Deployable& unit, const StepState& state) {
  for (const auto& [node, field] : state.owners()) {
    unit.field_remarks[{field.record, unit.program[field].name}] =
        abridged(describe(state.graph(), node));
  }
}

}  // namespace forestl::lower

#include "compiler/lower/interface.hpp"

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"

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

}  // namespace

RecordId add_signals(Deployable& unit, std::string record, std::span<const ir::Signal> signals) {
  const RecordId id = unit.program.add_record(std::move(record));
  for (const ir::Signal& signal : signals) {
    const bool is_text = signal.type == ir::SignalType::Text;
    unit.program.add_field(id, {signal.name, is_text ? Type::Int32 : Type::Real});
    unit.texts.insert(unit.texts.end(), signal.texts.begin(), signal.texts.end());
    if (signal.role == ir::Role::Control)
      unit.field_remarks[{id, signal.name}] = list_members(signal);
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

#include "compiler/ir/system.hpp"

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/rewrite.hpp"

namespace forestl::ir {
namespace {

/// Whether `roots` can depend on the current sample of one of `names`. Unlike in `newest_read`, a
/// `delay` counts, as it gives that sample at the first step.
bool needs_now(const Graph& graph, std::span<const NodeId> roots,
               const std::set<std::string, std::less<>>& names) {
  std::unordered_set<NodeId> needing;
  const auto needs = [&](NodeId id) { return needing.contains(id); };
  for (const NodeId id : graph.reachable(roots)) {
    const Node& node = graph[id];
    if (node.op == Op::Signal && names.contains(node.name)) needing.insert(id);
    for (std::size_t i = 0; i < node.operands().size(); ++i) {
      if (depends_now(node, i) && needs(node.inputs.at(i))) needing.insert(id);
    }
  }
  return std::ranges::any_of(roots, needs);
}

}  // namespace

std::vector<NodeId> Distribution::operands() const {
  std::vector<NodeId> nodes = arguments;
  nodes.insert(nodes.end(), weights.begin(), weights.end());
  return nodes;
}

std::vector<Signal> System::signals() const {
  std::vector<Signal> result{{.name = "trace", .type = SignalType::Int, .role = Role::Trace},
                             {.name = "step", .type = SignalType::Int, .role = Role::Index}};
  for (const State& state : states) result.push_back(state.signal);
  result.insert(result.end(), controls.begin(), controls.end());
  for (const Output& output : outputs) result.push_back(output.signal);
  return result;
}

std::set<std::string, std::less<>> System::late_names(const Graph& graph) const {
  std::set<std::string, std::less<>> names;
  for (const Signal& control : controls) names.insert(control.name);
  for (const Noise& noise : noises) {
    if (needs_now(graph, noise.distribution.operands(), names)) names.insert(noise.name);
  }
  return names;
}

void System::classify_outputs(Graph& graph) {
  if (outputs.empty()) return;
  const auto late = late_names(graph);
  const auto reads_noise = [&](NodeId value) {
    return std::ranges::any_of(signal_names(graph, value), [&](const std::string& read) {
      return std::ranges::count(noises, read, &Noise::name) > 0;
    });
  };
  // A controller cannot see noise, but it can see a measurement that holds some.
  std::unordered_map<NodeId, NodeId> measurements;
  for (Output& output : outputs) {
    output.signal.is_late = needs_now(graph, {&output.value, 1}, late);
    if (!output.signal.is_late && reads_noise(output.value)) {
      measurements.emplace(output.value, graph.signal(output.signal.name));
    }
  }
  for (Output& output : outputs) {
    if (!output.signal.is_late) continue;
    const NodeId equation = substitute(graph, output.value, measurements);
    if (!reads_noise(equation)) output.signal.equation = equation;
  }
}

bool System::reads_current_control(const Graph& graph, NodeId value) const {
  const auto is_late = [&](std::string_view read) {
    return find_signal(controls, read) != nullptr ||
           std::ranges::any_of(outputs, [&](const Output& output) {
             return output.signal.is_late && output.signal.name == read;
           });
  };
  return newest_read(graph, value, is_late) == 0;
}

}  // namespace forestl::ir

#include "compiler/ir/system.hpp"

#include "compiler/ir/analysis.hpp"

namespace forestl::ir {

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
  return result;
}

bool System::reads_current_control(const Graph& graph, NodeId value) const {
  const auto is_control = [&](std::string_view signal) {
    return find_signal(controls, signal) != nullptr;
  };
  return newest_read(graph, value, is_control) == 0;
}

}  // namespace forestl::ir

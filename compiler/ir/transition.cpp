#include "compiler/ir/transition.hpp"

namespace forestl::ir {
namespace {

/// A noise is text if its values are.
Signal noise_signal(const Graph& graph, const Noise& noise) {
  Signal signal{.name = noise.name, .type = SignalType::Text};
  for (const NodeId member : noise.distribution.arguments) {
    if (graph[member].op != Op::Text) return {.name = noise.name};
    signal.members.push_back(graph[member].number);
    signal.texts.emplace_back(graph[member].name);
  }
  return signal;
}

void add_arguments(std::span<const TransitionSystem::Choice> choices, std::vector<NodeId>& nodes) {
  for (const auto& [variable, values] : choices) {
    const std::vector<NodeId> operands = values.operands();
    nodes.insert(nodes.end(), operands.begin(), operands.end());
  }
}

}  // namespace

std::vector<NodeId> TransitionSystem::deciders() const {
  std::vector<NodeId> nodes;
  for (std::size_t i = 0; controller && i < controller->guards.size(); ++i) {
    nodes.push_back(controller->guards[i].forbidden);
  }
  add_arguments(proposals, nodes);
  return nodes;
}

std::vector<NodeId> TransitionSystem::roots() const {
  std::vector<NodeId> nodes = deciders();
  add_arguments(initial, nodes);
  add_arguments(noises, nodes);
  nodes.insert(nodes.end(), next.begin(), next.end());
  if (violation) nodes.push_back(*violation);
  return nodes;
}

TransitionSystem close_loop(Graph& graph, const System& system, const Policy* policy,
                            const Controller* controller, std::optional<NodeId> label) {
  TransitionSystem loop{.name = system.name, .variables = system.signals()};
  loop.first_control = TransitionSystem::kFirstState + system.states.size();
  loop.first_noise = loop.variables.size();
  loop.is_outside = !system.command.empty();
  loop.places.resize(loop.first_noise);
  if (label) {
    check_signals(graph, {&*label, 1}, loop.variables, system.quoted_name());
    loop.violation = graph.as_formula(*label);
  }
  // A system without controls has no choice to make, but its runs can be explored all the same.
  if (controller != nullptr) {
    loop.controller = system.controls.empty() && controller->guards.empty()
                          ? Controller()
                          : make_controller(graph, controller->causes(), loop.variables,
                                            system.quoted_name(), controller->fallback);
  }
  for (std::size_t variable = TransitionSystem::kFirstState; const State& state : system.states) {
    loop.places[variable++] = state.span;
    if (loop.is_outside) continue;
    loop.initial.push_back({variable - 1, state.initial});
    loop.next.push_back(state.next.value());
  }
  for (const Policy::Rule& rule : policy != nullptr ? policy->rules : Policy().rules) {
    const Signal* control = find_signal(loop.variables, rule.control);
    FORESTL_ASSERT(control != nullptr && control->role == Role::Control);
    loop.proposals.push_back(
        {static_cast<std::size_t>(control - loop.variables.data()), rule.choice});
    loop.places[loop.proposals.back().variable] = rule.span;
  }
  for (const Noise& noise : system.noises) {
    loop.noises.push_back({loop.variables.size(), noise.distribution});
    loop.variables.push_back(noise_signal(graph, noise));
  }
  return loop;
}

}  // namespace forestl::ir

#include "compiler/ir/transition.hpp"

#include <algorithm>
#include <functional>

#include "compiler/ir/analysis.hpp"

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

/// Moves the outputs that decide the controls, and the noise in them, ahead of that choice. Others
/// stay behind it, where `verify` need not rank the controls for each of their outcomes.
void bring_forward(const Graph& graph, const System& system, Measuring measuring,
                   TransitionSystem& loop) {
  const auto move_if = [](auto& from, auto& to, const auto& is_early) {
    const auto early = std::ranges::stable_partition(from, std::not_fn(is_early));
    to.insert(to.begin(), early.begin(), early.end());
    from.erase(early.begin(), early.end());
    return !early.empty();
  };
  const auto is_read_by = [&](const std::vector<std::string>& names, std::size_t variable) {
    return std::ranges::count(names, loop.variables[variable].name) > 0;
  };
  std::vector<std::string> read = signal_names(graph, loop.deciders());
  if (!move_if(loop.outputs, loop.early_outputs, [&](const TransitionSystem::Definition& output) {
        return !loop.variables[output.variable].is_late &&
               (measuring == Measuring::Everything || is_read_by(read, output.variable));
      })) {
    return;
  }
  const auto late = system.late_names(graph);
  do {
    read = signal_names(graph, loop.deciders());
  } while (move_if(loop.noises, loop.early_noises, [&](const TransitionSystem::Choice& noise) {
    return !late.contains(loop.variables[noise.variable].name) && is_read_by(read, noise.variable);
  }));
  std::ranges::sort(loop.early_noises, {}, &TransitionSystem::Choice::variable);
}

}  // namespace

std::size_t TransitionSystem::variable_named(std::string_view signal) const {
  return static_cast<std::size_t>(std::ranges::find(variables, signal, &Signal::name) -
                                  variables.begin());
}

std::optional<NodeId> TransitionSystem::definition_of(std::size_t variable) const {
  if (variable >= kFirstState && variable - kFirstState < next.size())
    return next[variable - kFirstState];
  for (const auto* definitions : {&early_outputs, &outputs}) {
    const auto found = std::ranges::find(*definitions, variable, &Definition::variable);
    if (found != definitions->end()) return found->value;
  }
  return {};
}

std::vector<NodeId> TransitionSystem::deciders() const {
  std::vector<NodeId> nodes = controller ? controller->forbidden() : std::vector<NodeId>();
  add_arguments(proposals, nodes);
  add_arguments(early_noises, nodes);
  for (const Definition& output : early_outputs) nodes.push_back(output.value);
  return nodes;
}

std::vector<NodeId> TransitionSystem::roots() const {
  std::vector<NodeId> nodes = deciders();
  add_arguments(initial, nodes);
  add_arguments(noises, nodes);
  nodes.insert(nodes.end(), next.begin(), next.end());
  if (violation) nodes.push_back(*violation);
  if (done) nodes.push_back(*done);
  for (const Check& check : checks) nodes.insert(nodes.end(), {check.fails, check.value});
  for (const Definition& output : outputs) nodes.push_back(output.value);
  return nodes;
}

TransitionSystem close_loop(Graph& graph, const System& system, const Policy* policy,
                            const Controller* controller, std::optional<NodeId> label,
                            Measuring measuring) {
  TransitionSystem loop{.name = system.name, .variables = system.signals()};
  loop.first_control = TransitionSystem::kFirstState + system.states.size();
  loop.first_output = loop.first_control + system.controls.size();
  loop.first_noise = loop.variables.size();
  loop.is_outside = system.is_outside();
  loop.places.resize(loop.first_output);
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
    if (system.draws_start_of(state)) loop.initial.push_back({variable - 1, state.initial});
    if (!loop.is_outside) loop.next.push_back(state.next.value());
  }
  for (const Policy::Rule& rule : policy != nullptr ? policy->rules : Policy().rules) {
    const Signal* control = find_signal(loop.variables, rule.control);
    FORESTL_ASSERT(control != nullptr && control->role == Role::Control);
    loop.proposals.push_back(
        {static_cast<std::size_t>(control - loop.variables.data()), rule.choice});
    loop.places[loop.proposals.back().variable] = rule.span;
    Distribution& values = loop.proposals.back().values;
    for (std::vector<NodeId>* nodes : {&values.arguments, &values.weights}) {
      for (NodeId& node : *nodes) node = expand_outputs(graph, node, loop.variables);
    }
  }
  for (const Noise& noise : system.noises) {
    loop.noises.push_back({loop.variables.size(), noise.distribution});
    loop.variables.push_back(noise_signal(graph, noise));
  }
  for (std::size_t variable = loop.first_output; const Output& output : system.outputs) {
    loop.outputs.push_back({variable++, graph.as_value(output.value)});
  }
  loop.checks = system.checks;
  if (system.done) loop.done = graph.as_formula(*system.done);
  if (!loop.outputs.empty()) bring_forward(graph, system, measuring, loop);
  return loop;
}

}  // namespace forestl::ir

#include "runtime/control/shield/game/game_loop.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <ranges>
#include <set>
#include <unordered_map>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/last_step.hpp"
#include "runtime/control/finite.hpp"
#include "runtime/control/idle_outputs.hpp"

namespace forestl::control {
namespace {

using ir::NodeId;
using ir::Op;
using Loop = ir::TransitionSystem;

constexpr std::int64_t kLongestChain = 64;

/// A delay of n steps is a ring with a cursor, so one past has n forms, and delays of several
/// lengths multiply them. A chain of single steps has one form, which shorter delays share.
NodeId as_chain(ir::Graph& graph, ir::Node node) {
  const auto [low, high] = node.interval;
  const bool slides = node.op == Op::Delay || node.op == Op::Once || node.op == Op::Historically;
  if (!slides || low < 2 || low > kLongestChain) return graph.rebuild(node);
  ir::Node single = node;
  single.interval = {1, 1};
  for (std::int64_t i = 1; i < low; ++i) single.inputs[0] = graph.rebuild(single);
  if (node.interval.bounded()) node.interval.high = high - low + 1;
  node.interval.low = 1;
  node.inputs[0] = single.inputs[0];
  return graph.rebuild(node);
}

/// Chains the delays, and says that no step is the last.
void normalize(ir::Graph& graph, Loop& loop) {
  std::unordered_map<NodeId, NodeId> normal;
  for (const NodeId id : graph.reachable(loop.roots())) {
    ir::Node node = graph[id];
    for (int i = 0; i < ir::arity(node.op); ++i) node.inputs.at(i) = normal.at(node.inputs.at(i));
    const bool is_last_step = node.op == Op::Signal && node.name == ir::kLastStep;
    normal.emplace(id, is_last_step              ? graph.number(0)
                       : ir::arity(node.op) == 0 ? id
                                                 : as_chain(graph, node));
  }
  const auto replace = [&](NodeId& node) { node = normal.at(node); };
  for (auto* choices : {&loop.initial, &loop.early_noises, &loop.noises}) {
    for (Loop::Choice& choice : *choices) {
      std::ranges::for_each(choice.values.arguments, replace);
      std::ranges::for_each(choice.values.weights, replace);
    }
  }
  for (auto* outputs : {&loop.early_outputs, &loop.outputs}) {
    for (Loop::Definition& output : *outputs) replace(output.value);
  }
  for (ir::Controller::Guard& guard : loop.controller->guards) replace(guard.forbidden);
  std::ranges::for_each(loop.next, replace);
  replace(*loop.violation);
  if (loop.done) replace(*loop.done);
}

/// At the first step a delay gives the current sample, which a controller has to make up here.
bool delays_unforeseeable(const ir::Graph& graph, NodeId feature,
                          std::span<const ir::Signal> signals) {
  return std::ranges::any_of(graph.reachable(feature), [&](NodeId id) {
    if (graph[id].op != Op::Delay) return false;
    return std::ranges::any_of(ir::signal_names(graph, id), [&](const std::string& name) {
      const ir::Signal* signal = ir::find_signal(signals, name);
      return signal != nullptr && signal->is_unforeseeable();
    });
  });
}

/// The noises that `value` reads, also through the distributions of others.
std::vector<const ir::Noise*> noises_in(const ir::Graph& graph, const ir::System& system,
                                        NodeId value) {
  std::vector<std::string> names = ir::signal_names(graph, value);
  std::vector<const ir::Noise*> noises;
  for (const ir::Noise& noise : std::views::reverse(system.noises)) {
    if (std::ranges::count(names, noise.name) == 0) continue;
    noises.push_back(&noise);
    const std::vector<std::string> more = ir::signal_names(graph, noise.distribution.operands());
    names.insert(names.end(), more.begin(), more.end());
  }
  return noises;
}

}  // namespace

Loop game_loop(ir::Graph& graph, const Problem& problem, const CauseList& direct,
               std::span<const NodeId> observed) {
  ir::System whole = problem.system;
  std::vector<NodeId> readers = direct;
  readers.push_back(problem.label);
  for (const NodeId value : observed) {
    readers.push_back(value);
    // A noise is drawn before the choice only if an output measures it.
    const ir::Node& node = graph[value];
    if (node.op != Op::Signal || std::ranges::count(whole.noises, node.name, &ir::Noise::name) == 0)
      continue;
    whole.outputs.push_back({{.name = fmt::format("measured {}", node.name)}, value});
    readers.push_back(graph.signal(whole.outputs.back().signal.name));
  }
  const ir::System system = without_idle_outputs(graph, std::move(whole), readers);
  const ir::Controller controller = problem.controller(graph, direct);
  Loop loop =
      ir::close_loop(graph, system, nullptr, &controller, problem.label, ir::Measuring::Everything);
  for (const ir::Check& check : std::exchange(loop.checks, {})) {
    loop.violation = graph.binary(Op::Or, *loop.violation, check.fails);
  }
  for (const NodeId value : observed) {
    loop.outputs.push_back({loop.variables.size(), graph.as_value(value)});
    loop.variables.push_back({.name = fmt::format("observed {}", loop.variables.size())});
  }
  normalize(graph, loop);
  return loop;
}

bool is_finite_game(ir::Graph& graph, const Problem& problem, const CauseList& direct,
                    std::span<const NodeId> observed) {
  if (problem.system.is_outside() || !problem.controller(graph, {}).is_numbered()) return false;
  try {
    check_finite(graph, game_loop(graph, problem, direct, observed));
    return true;
  } catch (const Unverifiable&) {
    return false;
  }
}

std::vector<std::size_t> observable_features(ir::Graph& graph, const Problem& problem,
                                             const CauseList& direct,
                                             std::span<const Feature> features) {
  const std::vector<ir::Signal> signals = problem.system.signals();
  std::vector<std::size_t> numbers;
  std::vector<NodeId> observed;
  for (std::size_t i = 0; i < features.size(); ++i) {
    if (features[i].adds_memory || delays_unforeseeable(graph, features[i].node, signals)) continue;
    observed.push_back(features[i].node);
    if (is_finite_game(graph, problem, direct, observed)) {
      numbers.push_back(i);
    } else {
      observed.pop_back();
    }
  }
  return numbers;
}

std::vector<NodeId> all_measurements(ir::Graph& graph, const Problem& problem,
                                     const CauseList& direct) {
  const auto late = problem.system.late_names(graph);
  std::vector<NodeId> measurements;
  for (const ir::Output& output : problem.system.outputs) {
    const std::vector<const ir::Noise*> noises = noises_in(graph, problem.system, output.value);
    if (output.signal.is_late || noises.empty()) continue;
    const NodeId signal = graph.signal(output.signal.name);
    if (is_finite_game(graph, problem, direct, {&signal, 1})) {
      measurements.push_back(signal);
      continue;
    }
    for (const ir::Noise* noise : noises) {
      const NodeId value = graph.signal(noise->name);
      const bool is_new = std::ranges::count(measurements, value) == 0;
      if (is_new && !late.contains(noise->name) && lower::outcomes(noise->distribution) > 0) {
        measurements.push_back(value);
      }
    }
  }
  return measurements;
}

}  // namespace forestl::control

#include "runtime/control/idle_outputs.hpp"

#include <algorithm>
#include <array>
#include <ranges>
#include <set>
#include <string>
#include <vector>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/transition.hpp"
#include "runtime/data/evaluate.hpp"

namespace forestl::control {
namespace {

using Kind = ir::Distribution::Kind;
using Names = std::set<std::string>;

void add_reads(const ir::Graph& graph, std::span<const ir::NodeId> roots, Names& names) {
  for (const std::string& name : ir::signal_names(graph, roots)) names.insert(name);
}

/// What moves a system on, ends its trace or faults it, but for its noise.
std::vector<ir::NodeId> dynamics(const ir::System& system) {
  std::vector<ir::NodeId> roots;
  for (const ir::State& state : system.states) {
    if (state.next) roots.push_back(*state.next);
  }
  for (const ir::Check& check : system.checks)
    roots.insert(roots.end(), {check.fails, check.value});
  if (system.done) roots.push_back(*system.done);
  return roots;
}

ir::NodeId possible_value(ir::Graph& graph, const ir::Distribution& distribution) {
  ir::NodeId value = distribution.arguments.front();
  if (distribution.kind == Kind::Bernoulli) {
    return graph.as_value(graph.binary(ir::Op::Greater, value, graph.number(0.5)));
  }
  for (std::size_t i = distribution.weights.size(); i-- > 0;) {
    const ir::NodeId has_chance =
        graph.binary(ir::Op::Greater, distribution.weights[i], graph.number(0));
    value = graph.select(has_chance, distribution.arguments[i], value);
  }
  return value;
}

}  // namespace

ir::System without_idle_outputs(ir::Graph& graph, ir::System system,
                                std::span<const ir::NodeId> readers) {
  Names wanted;
  add_reads(graph, readers, wanted);
  for (const ir::Output& output : system.outputs) {
    if (output.signal.equation && wanted.contains(output.signal.name)) {
      add_reads(graph, std::array{*output.signal.equation}, wanted);
    }
  }
  Names needed;
  Names of_idle;
  add_reads(graph, dynamics(system), needed);
  std::erase_if(system.outputs, [&](const ir::Output& output) {
    const bool is_idle = !wanted.contains(output.signal.name);
    add_reads(graph, {&output.value, 1}, is_idle ? of_idle : needed);
    return is_idle;
  });
  const auto is_idle = [&](const ir::Noise& noise) {
    return of_idle.contains(noise.name) && !needed.contains(noise.name);
  };
  // Noise reads only the noise above it.
  for (const ir::Noise& noise : std::views::reverse(system.noises)) {
    add_reads(graph, noise.distribution.operands(), is_idle(noise) ? of_idle : needed);
  }
  std::erase_if(system.noises, is_idle);
  return system;
}

void restore_idle_outputs(Context& context, const ir::System& system, data::Dataset& trace) {
  if (system.outputs.empty()) return;
  const std::vector<ir::Signal> variables =
      ir::close_loop(context.graph, system, nullptr, nullptr, {}).variables;
  const auto restore = [&](const std::string& name, ir::NodeId value) {
    if (trace.find(name) != nullptr) return;
    std::vector<double> samples = data::Evaluator(context, trace).values(value);
    trace.columns.push_back({*ir::find_signal(variables, name), std::move(samples)});
  };
  for (const ir::Noise& noise : system.noises) {
    restore(noise.name, possible_value(context.graph, noise.distribution));
  }
  for (const ir::Output& output : system.outputs) restore(output.signal.name, output.value);
  std::ranges::sort(trace.columns, {}, [&](const data::Column& column) {
    return ir::find_signal(variables, column.signal.name);
  });
}

}  // namespace forestl::control

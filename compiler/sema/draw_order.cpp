#include "compiler/sema/draw_order.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <unordered_map>

#include "compiler/ir/analysis.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::sema {

void check_draw_order(const ir::Graph& graph, const ir::System& system,
                      std::span<const Span> places) {
  FORESTL_ASSERT(places.size() == system.states.size() + system.noises.size());
  // For each signal, how many draws come before any that may read it.
  std::unordered_map<std::string_view, std::size_t> ready;
  std::vector<const ir::Distribution*> draws;
  for (const ir::State& state : system.states) {
    draws.push_back(&state.initial);
    ready.emplace(state.signal.name, draws.size());
  }
  ready.emplace("step", draws.size());
  for (const ir::Signal& control : system.controls) ready.emplace(control.name, draws.size());
  for (const ir::Noise& noise : system.noises) {
    draws.push_back(&noise.distribution);
    ready.emplace(noise.name, draws.size());
  }
  const auto ready_at = [&](std::string_view name) {
    const auto found = ready.find(name);
    return found == ready.end() ? std::numeric_limits<std::size_t>::max() : found->second;
  };

  std::vector<ir::NodeId> roots;
  for (const ir::Distribution* draw : draws) {
    for (const ir::NodeId operand : draw->operands()) roots.push_back(operand);
  }
  std::unordered_map<ir::NodeId, std::size_t> latest;
  for (const ir::NodeId id : graph.reachable(roots)) {
    std::size_t own = graph[id].op == ir::Op::Signal ? ready_at(graph[id].name) : 0;
    for (const ir::NodeId operand : graph[id].operands()) own = std::max(own, latest.at(operand));
    latest.emplace(id, own);
  }
  for (std::size_t i = 0; i < draws.size(); ++i) {
    const std::vector<ir::NodeId> operands = draws[i]->operands();
    if (std::ranges::all_of(operands, [&](ir::NodeId id) { return latest.at(id) <= i; })) continue;
    const std::vector<std::string> names = ir::signal_names(graph, operands);
    const auto late = std::ranges::find_if(names, [&](auto& name) { return ready_at(name) > i; });
    throw Error(fmt::format("`{}` has no value yet when this is drawn", *late),
                i < system.states.size() ? "an initial value can read only the states above it"
                                         : "noise can read only the noise above it",
                places[i]);
  }
}

}  // namespace forestl::sema

#include "runtime/control/problem.hpp"

#include <fmt/format.h>

#include <vector>

#include "compiler/ir/print.hpp"
#include "runtime/simulate/check.hpp"

namespace forestl::control {

void Problem::check(ir::Graph& graph) const {
  ir::check_signals(graph, {&label, 1}, system.signals(), system.quoted_name());
  controller(graph, {});
  simulation::check_experiment(graph, {system, policy, nullptr, traces, steps});
  if (steps < 2) throw Error("`steps` must be at least 2", "a control acts on the next step");
  if (max_rounds < 0) throw Error("`max_rounds` cannot be negative");
  if (!(target >= 0 && target <= 1)) {
    throw Error(fmt::format("`target` cannot be {}", ir::print_number(target)),
                "it is the share of steps that may be violations, from 0 to 1");
  }
}

ir::Controller Problem::controller(ir::Graph& graph, std::span<const ir::NodeId> causes) const {
  return ir::make_controller(graph, causes, system.signals(), system.quoted_name());
}

ir::SearchSettings Problem::avoidable_search(const ir::Graph& graph) const {
  const std::vector<ir::Signal> signals = system.signals();
  const auto comes_too_late = [&](ir::NodeId feature) {
    return ir::unforeseeable_read(graph, feature, signals) != nullptr;
  };
  ir::SearchSettings settings = search;
  for (const ir::Signal& signal : signals) {
    if (signal.is_unforeseeable()) settings.ignore.push_back(signal.name);
  }
  std::erase_if(settings.features, comes_too_late);
  std::erase_if(settings.domains, [&](const ir::SearchSettings::Domain& domain) {
    return comes_too_late(domain.feature);
  });
  return settings;
}

std::uint64_t derive_seed(std::uint64_t seed, std::string_view purpose, std::size_t number) {
  return stable_hash(fmt::format("{} {} {}", number, seed, purpose));
}

std::uint64_t stable_hash(std::string_view bytes) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3U;
  return hash;
}

}  // namespace forestl::control

#include "runtime/control/attack/dependencies.hpp"

#include "compiler/ir/analysis.hpp"

namespace forestl::control {

Dependencies::Dependencies(const ir::Graph& graph, const ir::TransitionSystem& loop)
    : reads_(loop.variables.size()) {
  for (std::size_t variable = 0; variable < reads_.size(); ++variable) {
    const std::optional<ir::NodeId> definition = loop.definition_of(variable);
    if (!definition) continue;
    for (const std::string& name : ir::signal_names(graph, *definition)) {
      const std::size_t read = loop.variable_named(name);
      if (read < reads_.size()) reads_[variable].push_back(read);
    }
  }
}

std::vector<std::size_t> Dependencies::nearest_to(std::span<const std::size_t> states) const {
  std::vector<std::size_t> order;
  std::vector<bool> is_seen(reads_.size());
  const auto visit = [&](std::size_t variable) {
    if (!is_seen[variable]) order.push_back(variable);
    is_seen[variable] = true;
  };
  for (const std::size_t state : states) visit(ir::TransitionSystem::kFirstState + state);
  for (std::size_t done = 0; done < order.size();) {
    for (const std::size_t read : reads_[order[done++]]) visit(read);
  }
  for (std::size_t variable = 0; variable < reads_.size(); ++variable) visit(variable);
  return order;
}

}  // namespace forestl::control

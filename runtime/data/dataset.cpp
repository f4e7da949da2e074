#include "runtime/data/dataset.hpp"

#include <algorithm>

namespace forestl::data {

std::size_t Dataset::longest_trace() const {
  std::size_t longest = 0;
  for (std::size_t i = 0; i < traces(); ++i) longest = std::max(longest, starts[i + 1] - starts[i]);
  return longest;
}

const Column* Dataset::find(std::string_view signal) const {
  const auto found = std::ranges::find_if(
      columns, [&](const Column& column) { return column.signal.name == signal; });
  return found == columns.end() ? nullptr : &*found;
}

std::vector<ir::Signal> Dataset::signals() const {
  std::vector<ir::Signal> result;
  result.reserve(columns.size());
  for (const Column& column : columns) result.push_back(column.signal);
  return result;
}

void Dataset::check(const ir::Graph& graph, std::span<const ir::NodeId> roots) const {
  for (const ir::NodeId id : graph.reachable(roots)) {
    const Column* column = graph[id].op == ir::Op::Signal ? find(graph[id].name) : nullptr;
    if (column != nullptr && column->fault) throw Error(std::vector{*column->fault});
  }
  ir::check_signals(graph, roots, signals(), name);
}

}  // namespace forestl::data

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compiler/ir/search.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/data/load.hpp"

/// The paper's mining problem on tests/cases/traffic.csv, without the language.
namespace forestl::testing {

inline data::Dataset traffic_data(Context& context) {
  return data::load(context, std::vector<std::string>{"tests/cases/traffic.csv"},
                    {.controls = {"u0", "u1"}});
}

/// `copies` of the traces of `dataset`, one after the other.
inline data::Dataset tiled(data::Dataset dataset, std::size_t copies) {
  const std::size_t rows = dataset.rows();
  const std::size_t traces = dataset.traces();
  for (data::Column& column : dataset.columns) {
    column.samples.resize(copies * rows);
    for (std::size_t row = rows; row < copies * rows; ++row) {
      column.samples[row] = column.samples[row - rows];
    }
  }
  while (dataset.traces() < copies * traces) {
    dataset.starts.push_back(dataset.starts[dataset.starts.size() - traces] + rows);
  }
  return dataset;
}

inline ir::NodeId comparison(ir::Graph& graph, std::string_view signal, ir::Op op, double value) {
  const ir::NodeId left = graph.signal(signal);
  return graph.binary(op, left, graph.number(value));
}

inline ir::NodeId congested(ir::Graph& graph) {
  std::vector<ir::NodeId> full;
  for (const char* link : {"x0", "x1", "x2", "x3", "x4"}) {
    full.push_back(comparison(graph, link, ir::Op::GreaterEqual, full.size() < 3 ? 30 : 15));
  }
  return graph.any_of(full);
}

inline ir::SearchSettings traffic_search(ir::Graph& graph) {
  ir::SearchSettings settings{.beta = 0.3, .operators = {0, 1}};
  for (const char* link : {"x0", "x1", "x2", "x3", "x4"}) {
    const bool is_main = settings.domains.size() < 3;
    settings.domains.push_back({graph.signal(link), {}});
    for (int c = is_main ? 10 : 5; c <= (is_main ? 35 : 15); c += 5) {
      settings.domains.back().constants.push_back(graph.number(c));
    }
  }
  return settings;
}

/// The search for just the best first cause with at most `operators` operators.
inline ir::SearchSettings first_traffic_cause(ir::Graph& graph, std::int64_t operators) {
  ir::SearchSettings settings = traffic_search(graph);
  settings.operators.least = settings.operators.most = operators;
  settings.max_causes = 1;
  return settings;
}

}  // namespace forestl::testing

#include "runtime/mining/atoms.hpp"

#include <algorithm>

#include "compiler/ir/analysis.hpp"

namespace forestl::mining {
namespace {

/// Such a column is the label written down, and explains nothing.
bool equals_label(const data::Column& column, const data::Truth& label) {
  auto missing = column.missing.begin();
  for (std::size_t row = 0; row < column.samples.size(); ++row) {
    if (missing != column.missing.end() && *missing == row) {
      ++missing;
    } else if (column.samples[row] != (label[row] ? 1 : 0)) {
      return false;
    }
  }
  return true;
}

}  // namespace

std::vector<const data::Column*> explaining_columns(Problem& problem) {
  const data::Truth label = problem.evaluator.verdicts(problem.label);
  std::vector<const data::Column*> columns = problem.domains.columns();
  std::erase_if(columns, [&](const data::Column* column) { return equals_label(*column, label); });
  return columns;
}

std::vector<Atom> make_atoms(Problem& problem) {
  ir::Graph& graph = problem.context.graph;
  const std::vector<std::string> label_signals = ir::signal_names(graph, problem.label);

  std::vector<Atom> atoms{{.formula = graph.boolean(true)}};
  for (const data::Column* column : explaining_columns(problem)) {
    const ir::NodeId signal = graph.signal(column->signal.name);
    const bool reads_label = std::ranges::count(label_signals, column->signal.name) > 0;
    const std::vector<ir::Op> comparisons = is_categorical(column->signal)
                                                ? std::vector{ir::Op::Equal}
                                                : std::vector{ir::Op::Greater, ir::Op::Less};
    for (const ir::Op op : comparisons) {
      for (const ir::NodeId constant : problem.domains.constants(*column)) {
        atoms.push_back({graph.binary(op, signal, constant), column, reads_label});
      }
    }
  }
  return atoms;
}

}  // namespace forestl::mining

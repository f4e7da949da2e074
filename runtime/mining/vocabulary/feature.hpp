#pragma once

#include <cmath>
#include <optional>
#include <span>

#include "compiler/ir/signal.hpp"

namespace forestl::mining {

/// What atoms compare with constants: a signal, or any other value of the IR.
struct Feature {
  ir::NodeId value{};
  /// Its type, range and role: those of its column, or what its samples show.
  const ir::Signal* signal = nullptr;
  /// Whether only its past may be a cause: it reads one of the label's signals at the current step,
  /// or with `ahead`, an output that no controller knows in time.
  bool reads_label = false;
  // How it was derived from another feature, which is what makes it complex.
  std::int64_t lag = 0;  ///< Unless 0, it is the change of that over this many steps.
  bool magnitude = false;
  double price = 0;  ///< Unless 0, the learner proposed it, and pays this share more for a term.
  // What the settings say of it.
  bool is_declared = false;
  std::span<const ir::NodeId> domain;
  std::optional<ir::NodeId> formula;  ///< If it was given as one, which `value` is as 1 or 0.

  ir::NodeId written() const { return formula.value_or(value); }

  /// Whether it is compared with `==`, not with `<` and `>`.
  bool is_categorical() const {
    return signal->role == ir::Role::Control || signal->type == ir::SignalType::Bool ||
           signal->type == ir::SignalType::Text || !signal->members.empty();
  }

  ir::NodeId atom(ir::Graph& graph, ir::Op op, ir::NodeId constant) const {
    FORESTL_ASSERT(ir::is_comparison(op));
    if (!formula) return graph.binary(op, value, constant);
    const bool holds = (op == ir::Op::Equal) == (graph[constant].number != 0);
    if (holds) return *formula;
    const ir::Node node = graph[*formula];
    return node.op == ir::Op::Not ? node.inputs[0] : graph.unary(ir::Op::Not, *formula);
  }

  /// A whole feature gets a whole constant, so that it reads `n > 2` and not `n > 2.5`.
  ir::NodeId atom_at_cut(ir::Graph& graph, ir::Op op, double cut) const {
    const double whole =
        (op == ir::Op::Greater ? std::floor(cut) : std::ceil(cut)) + 0.0;  // No -0.
    return atom(graph, op, graph.number(signal->type == ir::SignalType::Int ? whole : cut));
  }
};

/// A formula that a search takes as it is: `true`, or a feature beside a constant.
struct Atom {
  ir::NodeId formula{};
  bool reads_label = false;
};

}  // namespace forestl::mining

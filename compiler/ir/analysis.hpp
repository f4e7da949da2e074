#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "compiler/ir/signal.hpp"

namespace forestl::ir {

/// For lengths and operator counts, which may be `kUnbounded`.
constexpr std::int64_t saturating_add(std::int64_t left, std::int64_t right) {
  return left > kUnbounded - right ? kUnbounded : left + right;
}

/// How many steps back `formula` can read: the paper's length. May be `kUnbounded`.
std::int64_t length(const Graph& graph, NodeId formula);

/// The Boolean and temporal operators of `formula` as written out, so a shared part counts each
/// time it is used. Saturates at `kUnbounded`.
std::int64_t operator_count(const Graph& graph, NodeId formula);

/// The names of the signals that `roots` read, in order of first use.
std::vector<std::string> signal_names(const Graph& graph, std::span<const NodeId> roots);
std::vector<std::string> signal_names(const Graph& graph, NodeId root);

/// The fewest steps back at which `formula` reads a `chosen` signal. Empty if it reads none.
std::optional<std::int64_t> newest_read(const Graph& graph, NodeId formula,
                                        const std::function<bool(std::string_view)>& chosen);

/// Whether the value of `node` depends on that of its operand number `index` at the same step.
bool depends_now(const Node& node, std::size_t index);

/// The distinct terms of the top-level chain of `op`, left to right. What `is_term` stays whole.
std::vector<NodeId> chain_terms(const Graph& graph, Op op, NodeId formula,
                                const std::function<bool(NodeId)>& is_term = {});
/// Those of an `or`. `false` has none.
std::vector<NodeId> disjuncts(const Graph& graph, NodeId formula);

/// A signal, perhaps delayed, beside a constant in `==` or `!=`.
struct Equation {
  std::string_view signal;
  NodeId constant{};
};
std::optional<Equation> as_equation(const Graph& graph, NodeId comparison);

/// The formula that `Graph::as_value` has made `value` of; empty for any other value.
std::optional<NodeId> formula_behind(const Graph& graph, NodeId value);

/// Whether `value` is text, as far as its constants and `signals` tell.
bool is_text(const Graph& graph, NodeId value, std::span<const Signal> signals);
/// Likewise whether `comparison` is between texts.
bool compares_text(const Graph& graph, const Node& comparison, std::span<const Signal> signals);

}  // namespace forestl::ir

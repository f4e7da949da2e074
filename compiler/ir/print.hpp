#pragma once

#include <span>
#include <string>
#include <string_view>

#include "compiler/ir/graph.hpp"

namespace forestl::ir {

/// Source text that parses back to the same node. Throws `Error` past `limits::kPrintedBytes`.
/// Signals among `shadowed` get backticks, for a scope that declares those names.
std::string print(const Graph& graph, NodeId root, std::span<const std::string> shadowed = {});

/// The paper's notation, for LaTeX's math mode.
std::string latex(const Graph& graph, NodeId root);

/// One line for each node, with sharing visible.
std::string dump(const Graph& graph, std::span<const NodeId> roots);

/// The shortest decimal that reads back as the same bits.
std::string print_number(double value);
/// In quotes, with `\"`, `\\`, `\n`, `\r` and `\t` escaped.
std::string print_text(std::string_view text);
/// In backticks where the name needs them; there a backtick is doubled.
std::string print_name(std::string_view name);

}  // namespace forestl::ir

#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "compiler/ir/controller.hpp"

/// Writes monitors and controllers for other programs to use. The ending of the path picks the
/// form: `.h`, `.ll`, or `.o` and `.so` with a `.h` of declarations beside them. Every fault is an
/// `Error`, and leaves existing files as they were.
namespace forestl::emit {

struct Target {
  std::filesystem::path path;
  std::optional<std::string> name;  ///< Starts every symbol; by default made from the file's stem.
};

void write_monitor(ir::Graph& graph, ir::NodeId formula, const Target& target,
                   bool robustness = false);

void write_controller(const ir::Graph& graph, const ir::Controller& controller,
                      const Target& target);

}  // namespace forestl::emit

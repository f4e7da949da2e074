#pragma once

#include <string>
#include <string_view>
#include <unordered_map>

#include "compiler/sema/terms.hpp"

namespace forestl::sema {

/// The signal that stands for `next state` in an expression, until all equations are known.
std::string next_name(std::string_view state);

/// Puts the equation of each state in the place of that signal.
class NextValues {
 public:
  explicit NextValues(Terms& terms) : terms_(terms) {}

  void define(std::string_view state, ir::NodeId value, const Span& span);
  /// Throws `Error` for a circle.
  ir::NodeId resolve(ir::NodeId root);

 private:
  struct Equation {
    ir::NodeId value;
    Span span;
  };

  std::span<const ir::NodeId> operands(ir::NodeId id) const;
  /// `path` leads from a node back to itself.
  Error circle(std::span<const ir::NodeId> path) const;

  Terms& terms_;
  std::unordered_map<ir::NodeId, Equation> equations_;
  Rewritten resolved_;
};

}  // namespace forestl::sema

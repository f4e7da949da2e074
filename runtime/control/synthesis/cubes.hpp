#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "runtime/control/synthesis/literals.hpp"

namespace forestl::control {

/// A cause of the paper's shape, seen from the step at which it is decided: the `and` of the
/// literals with these ascending numbers. Such boxes are easy to narrow, widen and merge.
using Cube = std::vector<std::size_t>;

class CubeSpace {
 public:
  CubeSpace(ir::Graph& graph, std::vector<Literal> literals, std::int64_t max_operators);

  const std::vector<Literal>& literals() const { return literals_; }

  /// `historically[1,b] (u == c) and prev (...)`.
  ir::NodeId cause(const Cube& cube) const;
  /// Empty for a cause that is no `cause(cube)`.
  std::optional<Cube> cube(ir::NodeId cause) const;
  /// The paper's count: those inside the `prev`.
  std::int64_t operators(const Cube& cube) const;

  /// `cube` and one more literal. Empty if that says nothing new, or makes no cause within the
  /// limit.
  std::optional<Cube> narrowed(const Cube& cube, std::size_t literal) const;
  /// With one bound moved a notch inwards, or the choice held a step longer.
  std::vector<Cube> slightly_narrower(const Cube& cube) const;
  /// With one bound moved a notch outwards, or left out.
  std::vector<Cube> slightly_wider(const Cube& cube) const;
  /// The narrowest cubes within the limit that hold wherever either does.
  std::vector<Cube> merged(const Cube& one, const Cube& other) const;

 private:
  bool implies(const Cube& cube, const Literal& literal) const;
  Cube without_repeats(Cube cube) const;
  bool is_cause(const Cube& cube) const;
  std::optional<std::size_t> head(const Cube& cube) const;
  /// The other literal on the same subject that is nearest to `literal`, inside or around it.
  std::optional<std::size_t> neighbour(std::size_t literal, bool inside) const;

  ir::Graph& graph_;
  std::vector<Literal> literals_;
  std::unordered_map<ir::NodeId, std::size_t> numbers_;
  std::int64_t max_operators_;
};

}  // namespace forestl::control

#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "runtime/control/synthesis/literals.hpp"

namespace forestl::control {

/// A cause of the paper's shape, seen from the step at which it is decided: the `and` of the
/// literals with these ascending numbers. Such boxes are easy to narrow, widen and merge.
using Rule = std::vector<std::size_t>;

class Vocabulary {
 public:
  Vocabulary(ir::Graph& graph, std::vector<Literal> literals, std::int64_t max_operators);

  const std::vector<Literal>& literals() const { return literals_; }

  /// `historically[1,b] (u == c) and prev (...)`.
  ir::NodeId cause(const Rule& rule) const;
  /// Empty for a cause that is no `cause(rule)`.
  std::optional<Rule> rule(ir::NodeId cause) const;
  /// The paper's count: those inside the `prev`.
  std::int64_t operators(const Rule& rule) const;

  /// `rule` and one more literal. Empty if that says nothing new, or makes no cause within the
  /// limit.
  std::optional<Rule> narrowed(const Rule& rule, std::size_t literal) const;
  /// With one bound moved a notch inwards, or the choice held a step longer.
  std::vector<Rule> slightly_narrower(const Rule& rule) const;
  /// With one bound moved a notch outwards, or left out.
  std::vector<Rule> slightly_wider(const Rule& rule) const;
  /// The narrowest rules within the limit that hold wherever either does.
  std::vector<Rule> merged(const Rule& one, const Rule& other) const;

 private:
  bool implies(const Rule& rule, const Literal& literal) const;
  Rule without_repeats(Rule rule) const;
  bool is_cause(const Rule& rule) const;
  std::optional<std::size_t> head(const Rule& rule) const;
  /// The other literal on the same subject that is nearest to `literal`, inside or around it.
  std::optional<std::size_t> neighbour(std::size_t literal, bool inside) const;

  ir::Graph& graph_;
  std::vector<Literal> literals_;
  std::unordered_map<ir::NodeId, std::size_t> numbers_;
  std::int64_t max_operators_;
};

}  // namespace forestl::control

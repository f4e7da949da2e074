#pragma once

#include <map>
#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "compiler/ir/transition.hpp"
#include "runtime/control/proof/term.hpp"

namespace forestl::control::proof {

/// The value of a variable until it is chosen, which `delay` can see at step 0.
inline double placeholder(const ir::Signal& signal) {
  return signal.members.empty() ? 0 : signal.members.front();
}

/// What is true of a node at every step, while the states are in their ranges.
class Analysis {
 public:
  /// Throws `Unsupported` unless `loop` is piecewise linear and its noise is bounded.
  Analysis(z3::context& z3, const ir::Graph& graph, const ir::TransitionSystem& loop);

  /// The number of the variable that a `Signal` node reads.
  std::size_t variable(const ir::Node& signal) const { return variables_.at(signal.name); }
  bool is_whole(ir::NodeId id) const { return facts(id).is_whole; }
  /// See `Term::is_unknown`.
  bool may_be_unknown(ir::NodeId id) const { return facts(id).may_be_unknown; }
  /// Numerals that include each value of the node; empty if they would be too many.
  std::span<const z3::expr> values(ir::NodeId id);

 private:
  struct Facts {
    bool is_whole = false;
    bool may_be_unknown = true;
  };
  using Values = std::vector<z3::expr>;

  Facts facts(ir::NodeId id) const;
  void visit(std::span<const ir::NodeId> roots);
  void check_linear(ir::NodeId id);
  Facts find_facts(ir::NodeId id);
  Facts facts_of_variable(std::size_t variable) const;
  Values find_values(const ir::Node& node);
  Values values_of_variable(std::size_t variable);

  z3::context& z3_;
  const ir::Graph& graph_;
  const ir::TransitionSystem& loop_;
  std::map<std::string_view, std::size_t> variables_;
  /// Of the outputs and noises that were visited; an output is `Exactly` its value.
  std::map<std::size_t, ir::Distribution> sources_;
  std::unordered_map<ir::NodeId, Facts> facts_;
  std::unordered_map<ir::NodeId, Values> values_;
};

}  // namespace forestl::control::proof

#pragma once

#include <string_view>

#include "compiler/ir/graph.hpp"

namespace forestl::testing {

/// Shorthand for building formulas, for a fixture to inherit.
class Formulas {
 public:
  using Id = ir::NodeId;
  using Op = ir::Op;

  explicit Formulas(ir::Graph& graph) : graph_(&graph) {}

  Id flag(std::string_view name) { return graph_->as_formula(graph_->signal(name)); }
  Id above(std::string_view name, double value) { return compare(Op::Greater, name, value); }
  Id is(std::string_view name, double value) { return compare(Op::Equal, name, value); }
  Id negate(Id p) { return graph_->unary(Op::Not, p); }
  Id both(Id p, Id q) { return graph_->binary(Op::And, p, q); }
  Id either(Id p, Id q) { return graph_->binary(Op::Or, p, q); }
  Id prev(Id p) { return graph_->prev(p); }
  Id once(std::int64_t low, std::int64_t high, Id p) {
    return graph_->temporal(Op::Once, {low, high}, p);
  }
  Id historically(std::int64_t low, std::int64_t high, Id p) {
    return graph_->temporal(Op::Historically, {low, high}, p);
  }
  Id since(Op op, std::int64_t low, std::int64_t high, Id p, Id q) {
    return graph_->temporal(op, {low, high}, p, q);
  }

 private:
  Id compare(Op op, std::string_view name, double value) {
    return graph_->binary(op, graph_->signal(name), graph_->number(value));
  }

  ir::Graph* graph_;
};

}  // namespace forestl::testing

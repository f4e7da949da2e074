#include "runtime/mining/shapes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_map>
#include <unordered_set>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/rewrite.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/mining/grid.hpp"

namespace forestl::mining {
namespace {

using ir::NodeId;
using ir::Op;

/// For each part of `cause` that holds the hole: how that part reads it.
std::unordered_map<NodeId, Shape::Hole> readers(const ir::Graph& graph, NodeId cause, NodeId hole) {
  std::unordered_map<NodeId, Shape::Hole> found;
  for (const NodeId id : graph.reachable(cause)) {
    if (id == hole) found[id] = {.node = hole, .read_now = true};
    const ir::Node& node = graph[id];
    for (std::size_t i = 0; i < node.operands().size(); ++i) {
      if (!found.contains(node.inputs[i])) continue;
      const Shape::Hole inner = found.at(node.inputs[i]);
      const bool is_held = node.operands().size() == 2 && i == 0;
      Shape::Hole& outer = found.try_emplace(id, Shape::Hole{hole, 0}).first->second;
      outer.uses = ir::saturating_add(outer.uses, inner.uses);
      outer.depth = std::max(outer.depth, ir::saturating_add(inner.depth, node.interval.high));
      outer.read_now |= inner.read_now && (is_held || node.interval.low == 0);
    }
  }
  return found;
}

/// Moves conjuncts without a hole, and fixed delays, from the core to the guard.
void peel(ir::Graph& graph, Shape& shape, const std::unordered_set<NodeId>& open) {
  shape.core = shape.cause;
  while (open.contains(shape.core)) {
    const ir::Node& node = graph[shape.core];
    const auto [left, right, unused] = node.inputs;
    if (node.op == Op::And && open.contains(left) != open.contains(right)) {
      shape.core = open.contains(left) ? left : right;
    } else if (node.op == Op::Once && node.interval.low == node.interval.high) {
      shape.lag += node.interval.low;
      shape.core = left;
    } else {
      shape.guard = ir::substitute(graph, shape.cause, {{shape.core, graph.boolean(true)}});
      return;
    }
  }
  shape.guard = shape.cause;
  shape.core = graph.boolean(true);
}

Shape make_shape(ir::Graph& graph, NodeId cause, const std::vector<NodeId>& holes) {
  Shape shape{.cause = cause,
              .operators = ir::operator_count(graph, cause),
              .length = ir::length(graph, cause)};
  std::unordered_set<NodeId> open;
  for (const NodeId hole : holes) {
    const auto found = readers(graph, cause, hole);
    if (!found.empty()) shape.holes.push_back(found.at(cause));
    for (const auto& [id, reading] : found) open.insert(id);
  }
  if (std::ranges::any_of(open, [&](NodeId id) { return !ir::is_formula(graph[id].op); })) {
    throw Error("a template uses a `formula` parameter as a number",
                "the search fills only those that stand under Boolean and temporal operators");
  }
  peel(graph, shape, open);
  return shape;
}

std::vector<Shape> default_shapes(Problem& problem) {
  ir::Graph& graph = problem.context.graph;
  const NodeId condition = hole(graph, 0);
  std::vector<std::int64_t> durations = problem.vocabulary.times();
  std::erase(durations, 0);
  if (durations.empty()) durations = {1};

  std::vector<Shape> shapes;
  for (const Feature& control : problem.vocabulary.controls()) {
    for (const NodeId value : problem.vocabulary.constants(control)) {
      const NodeId chosen = control.atom(graph, Op::Equal, value);
      for (const std::int64_t duration : durations) {
        const NodeId guard = ir::held(graph, chosen, duration, problem.lag());
        const NodeId cause = ir::Clause{guard, {condition}, problem.lag()}.formula(graph);
        shapes.push_back(make_shape(graph, cause, {condition}));
      }
    }
  }
  if (shapes.empty()) shapes.push_back(make_shape(graph, condition, {condition}));
  return shapes;
}

}  // namespace

std::vector<Shape> make_shapes(Problem& problem) {
  if (problem.settings.templates.empty()) return default_shapes(problem);
  ir::Graph& graph = problem.context.graph;
  std::vector<Shape> shapes;
  std::unordered_set<NodeId> seen;
  for (const ir::Template& each : problem.settings.templates) {
    std::vector<NodeId> holes;
    for (std::size_t i = 0; i < each.parameters.size(); ++i) {
      if (each.parameters[i].kind == ir::Template::Kind::Formula) holes.push_back(hole(graph, i));
    }
    for (const Instance& instance : instances(graph, each, problem.vocabulary)) {
      const NodeId cause = graph.as_formula(instance.formula);
      if (seen.insert(cause).second) shapes.push_back(make_shape(graph, cause, holes));
    }
  }
  if (shapes.empty()) {
    throw Error(
        fmt::format("no template of the search has an instance on {}", problem.dataset.name),
        "each `signal` parameter without a domain needs a control of its own, and each "
        "interval needs its nearer bound first");
  }
  return shapes;
}

}  // namespace forestl::mining

#include "runtime/control/synthesis/cubes.hpp"

#include <algorithm>

#include "compiler/ir/cause.hpp"
#include "runtime/control/synthesis/tuning.hpp"

namespace forestl::control {
namespace {

using ir::NodeId;
using ir::Op;
using Kind = Literal::Kind;

Cube without(Cube cube, std::size_t literal) {
  std::erase(cube, literal);
  return cube;
}

Cube with(Cube cube, std::size_t literal) {
  cube.insert(std::ranges::lower_bound(cube, literal), literal);
  return cube;
}

}  // namespace

CubeSpace::CubeSpace(ir::Graph& graph, std::vector<Literal> literals, std::int64_t max_operators)
    : graph_(graph),
      literals_(std::move(literals)),
      max_operators_(std::min(max_operators, kTuning.most_operators)) {
  FORESTL_ASSERT(std::ranges::is_partitioned(
      literals_, [](const Literal& literal) { return literal.kind == Kind::Choice; }));
  for (std::size_t i = 0; i < literals_.size(); ++i) numbers_.emplace(literals_[i].formula, i);
}

/// The choice that stands outside the `prev`: the one that is held, or else the first.
std::optional<std::size_t> CubeSpace::head(const Cube& cube) const {
  std::optional<std::size_t> held;
  for (const std::size_t number : cube) {
    if (literals_[number].kind != Kind::Hold) continue;
    const std::size_t choice = numbers_.at(literals_[number].subject);
    if (held || !std::ranges::binary_search(cube, choice)) return {};
    held = choice;
  }
  if (held || cube.empty() || literals_[cube.front()].kind != Kind::Choice) return held;
  return cube.front();
}

std::int64_t CubeSpace::operators(const Cube& cube) const {
  std::int64_t count = -2;  // Neither the head nor the first literal beside it needs an `and`.
  for (const std::size_t number : cube) {
    if (literals_[number].kind != Kind::Hold) count += 1 + literals_[number].operators;
  }
  return std::max<std::int64_t>(count, 0);
}

bool CubeSpace::is_cause(const Cube& cube) const {
  return head(cube) && operators(cube) <= max_operators_;
}

NodeId CubeSpace::cause(const Cube& cube) const {
  FORESTL_ASSERT(std::ranges::is_sorted(cube) && head(cube).has_value());
  const std::size_t choice = *head(cube);
  std::int64_t steps = 1;
  std::vector<NodeId> terms;
  for (const std::size_t number : without(cube, choice)) {
    const Literal& literal = literals_[number];
    if (literal.kind == Kind::Hold) {
      steps += static_cast<std::int64_t>(literal.low);
    } else {
      terms.push_back(literal.formula);
    }
  }
  if (terms.empty()) terms.push_back(graph_.boolean(true));
  return ir::Clause{ir::held(graph_, literals_[choice].formula, steps), terms}.formula(graph_);
}

std::optional<Cube> CubeSpace::cube(NodeId formula) const {
  auto [guard, parts] =
      ir::take_apart(graph_, formula, true, [&](NodeId id) { return numbers_.contains(id); });
  const ir::Node& held = graph_[*guard];
  if (held.op != Op::Historically) return {};
  std::erase(parts, graph_.boolean(true));
  parts.push_back(held.inputs[0]);
  if (held.interval.high > 1)
    parts.push_back(ir::held(graph_, held.inputs[0], held.interval.high - 1));

  Cube found;
  for (const NodeId part : parts) {
    if (!numbers_.contains(part)) return {};
    found = with(found, numbers_.at(part));
  }
  if (!head(found) || cause(found) != formula) return {};
  return found;
}

bool CubeSpace::implies(const Cube& cube, const Literal& literal) const {
  Literal known{.subject = literal.subject, .low = -ir::kInfinity, .high = ir::kInfinity};
  for (const std::size_t number : cube) {
    if (literals_[number].subject != literal.subject) continue;
    known.low = std::max(known.low, literals_[number].low);
    known.high = std::min(known.high, literals_[number].high);
  }
  return known.implies(literal);
}

/// Bounds come before the equalities that they add up to, so those are what is kept.
Cube CubeSpace::without_repeats(Cube cube) const {
  for (const std::size_t number : Cube(cube)) {
    Cube others = without(cube, number);
    if (implies(others, literals_[number])) cube = std::move(others);
  }
  return cube;
}

std::optional<Cube> CubeSpace::narrowed(const Cube& cube, std::size_t literal) const {
  const Literal& added = literals_[literal];
  const bool contradicts = std::ranges::any_of(cube, [&](std::size_t number) {
    const Literal& own = literals_[number];
    return own.subject == added.subject && (own.low > added.high || own.high < added.low);
  });
  if (contradicts || implies(cube, added)) return {};
  Cube result = without_repeats(with(cube, literal));
  if (!is_cause(result)) return {};
  return result;
}

std::optional<std::size_t> CubeSpace::neighbour(std::size_t literal, bool inside) const {
  const auto leads_to = [&](std::size_t from, std::size_t to) {
    return inside ? literals_[to].implies(literals_[from]) : literals_[from].implies(literals_[to]);
  };
  std::optional<std::size_t> nearest;
  for (std::size_t number = 0; number < literals_.size(); ++number) {
    if (!leads_to(literal, number) || leads_to(number, literal)) continue;
    if (!nearest || leads_to(number, *nearest)) nearest = number;
  }
  return nearest;
}

std::vector<Cube> CubeSpace::slightly_narrower(const Cube& cube) const {
  std::vector<Cube> cubes;
  const auto add = [&](std::optional<std::size_t> literal) {
    if (!literal) return;
    if (std::optional<Cube> result = narrowed(cube, *literal)) cubes.push_back(std::move(*result));
  };
  for (const std::size_t number : cube) {
    add(neighbour(number, true));
    const auto hold = std::ranges::find_if(literals_, [&](const Literal& literal) {
      return literal.kind == Kind::Hold && literal.subject == literals_[number].formula;
    });
    if (hold != literals_.end()) add(hold - literals_.begin());
  }
  return cubes;
}

std::vector<Cube> CubeSpace::slightly_wider(const Cube& cube) const {
  std::vector<Cube> cubes;
  for (const std::size_t number : cube) {
    cubes.push_back(without(cube, number));
    if (const auto wider = neighbour(number, false)) cubes.push_back(with(cubes.back(), *wider));
  }
  std::erase_if(cubes, [&](const Cube& wider) { return !is_cause(wider); });
  return cubes;
}

std::vector<Cube> CubeSpace::merged(const Cube& one, const Cube& other) const {
  Cube common;
  for (std::size_t number = 0; number < literals_.size(); ++number) {
    if (implies(one, literals_[number]) && implies(other, literals_[number])) {
      common.push_back(number);
    }
  }
  common = without_repeats(common);
  if (is_cause(common)) return {common};
  std::vector<Cube> cubes;
  for (const std::size_t number : common) {
    if (Cube shorter = without(common, number); is_cause(shorter)) cubes.push_back(shorter);
  }
  return cubes;
}

}  // namespace forestl::control

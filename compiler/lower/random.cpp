#include "compiler/lower/random.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>
#include <vector>

#include "compiler/lower/members.hpp"

namespace forestl::lower {
namespace {

using Kind = ir::Distribution::Kind;

constexpr std::uint64_t kGoldenGamma = 0x9E3779B97F4A7C15U;

Value scramble(Value bits) {
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
  return bits ^ (bits >> 31);
}

/// In [0, 1).
Value random_fraction(Value bits) {
  return to_real(bits >> 11) * 0x1p-53;
}

/// By the Box-Muller transform.
Value standard_normal(Builder& code, Value bits) {
  const Value radius =
      code.call(ir::Op::Sqrt, -2.0 * code.call(ir::Op::Log, 1.0 - random_fraction(bits)));
  return radius * code.call(ir::Op::Cos, 2 * std::numbers::pi * random_fraction(scramble(bits)));
}

Value weighted_index(Builder& code, std::span<const double> weights, Value bits) {
  check_listed(weights.size());
  const Value point = random_fraction(bits) * std::accumulate(weights.begin(), weights.end(), 0.0);
  Value index = code.constant(0);
  double passed = 0;
  for (const double weight : weights.first(weights.size() - 1)) {
    passed += weight;
    index = index + to_int(point >= passed);
  }
  return index;
}

Value choose(Builder& code, Step& step, const ir::Graph& graph, const ir::Distribution& choice,
             Value bits) {
  const std::vector<ir::NodeId>& members = choice.arguments;
  const Value index = choice.weights.empty() ? random_below(bits, members.size())
                                             : weighted_index(code, choice.weights, bits);
  std::vector<double> numbers;
  for (const ir::NodeId member : members) {
    if (graph[member].op == ir::Op::Number) numbers.push_back(graph[member].number);
  }
  if (numbers.size() == members.size()) return member_at(code, numbers, index);

  check_listed(members.size());
  Value chosen = step.read(members.front());
  for (std::size_t i = 1; i < members.size(); ++i) {
    const Value member = step.read(members[i]);
    chosen = select(index == i, member, chosen);
  }
  return chosen;
}

}  // namespace

Value random_bits(Value key, Value index) {
  return scramble(key + (index + 1) * kGoldenGamma);
}

Value named_bits(Value key, std::string_view purpose) {
  return scramble(key + static_cast<std::uint64_t>(ir::text_code(purpose)) * kGoldenGamma);
}

Value random_below(Value bits, Value count) {
  return ((bits >> 32) * count) >> 32;
}

bool may_be_invalid(const ir::Graph& graph, const ir::Distribution& distribution) {
  return distribution.kind != Kind::Exactly && distribution.kind != Kind::Choice &&
         std::ranges::any_of(distribution.arguments,
                             [&](ir::NodeId id) { return graph[id].op != ir::Op::Number; });
}

Value has_valid_arguments(Step& step, const ir::Distribution& distribution) {
  const Value first = step.read(distribution.arguments.front());
  const Value last = step.read(distribution.arguments.back());
  if (distribution.kind == Kind::Uniform) return first <= last;
  const Value has_spread = last >= 0.0;
  const Value is_bounded = first <= (distribution.kind == Kind::Bernoulli ? 1.0 : ir::kInfinity);
  return has_spread & is_bounded;
}

Value draw(Builder& code, Step& step, const ir::Graph& graph, const ir::Distribution& distribution,
           Value bits) {
  if (distribution.kind == Kind::Choice) return choose(code, step, graph, distribution, bits);
  const Value first = step.read(distribution.arguments.front());
  const Value last = step.read(distribution.arguments.back());
  switch (distribution.kind) {
    case Kind::Uniform: return first + (last - first) * random_fraction(bits);
    case Kind::Normal: return first + last * standard_normal(code, bits);
    case Kind::Bernoulli: return select(random_fraction(bits) < first, 1.0, 0.0);
    default: return first;
  }
}

}  // namespace forestl::lower

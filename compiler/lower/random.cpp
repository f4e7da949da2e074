#include "compiler/lower/random.hpp"

#include <algorithm>
#include <numbers>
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

bool are_numbers(const ir::Graph& graph, std::span<const ir::NodeId> values) {
  return std::ranges::all_of(values, [&](ir::NodeId id) { return graph[id].op == ir::Op::Number; });
}

/// The sum of the first weight, of the first two, and so on.
std::vector<Value> running_sums(Step& step, std::span<const ir::NodeId> weights) {
  std::vector<Value> sums;
  for (const ir::NodeId weight : weights) {
    sums.push_back(sums.empty() ? step.read(weight) : sums.back() + step.read(weight));
  }
  return sums;
}

/// The same of constants, which need no code.
std::vector<Value> running_sums(const ir::Graph& graph, std::span<const ir::NodeId> weights) {
  std::vector<Value> sums;
  double sum = 0;
  for (const ir::NodeId weight : weights) sums.emplace_back(sum += graph[weight].number);
  return sums;
}

Value has_valid_weights(Step& step, std::span<const ir::NodeId> weights) {
  const Value total = running_sums(step, weights).back();
  Value valid = total > 0.0;
  valid = valid & (total < ir::kInfinity);
  for (const ir::NodeId weight : weights) valid = valid & (step.read(weight) >= 0.0);
  return valid;
}

Value weighted_index(Builder& code, Step& step, const ir::Graph& graph,
                     std::span<const ir::NodeId> weights, Value bits) {
  check_listed(weights.size());
  const bool is_constant = are_numbers(graph, weights);
  const std::vector<Value> sums =
      is_constant ? running_sums(graph, weights) : running_sums(step, weights);
  const Value point = random_fraction(bits) * sums.back();
  Value index = code.constant(0);
  for (const Value& passed : std::span(sums).first(sums.size() - 1)) {
    index = index + to_int(point >= passed);
  }
  if (is_constant) return index;
  // Weights that mean nothing favour no member.
  const Value any = random_below(bits, weights.size());
  return select(has_valid_weights(step, weights), index, any);
}

Value choose(Builder& code, Step& step, const ir::Graph& graph, const ir::Distribution& choice,
             Value bits) {
  const std::vector<ir::NodeId>& members = choice.arguments;
  const Value index = choice.weights.empty()
                          ? random_below(bits, members.size())
                          : weighted_index(code, step, graph, choice.weights, bits);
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

/// By the Box-Muller transform.
Value standard_normal(Builder& code, Value bits) {
  const Value radius =
      code.call(ir::Op::Sqrt, -2.0 * code.call(ir::Op::Log, 1.0 - random_fraction(bits)));
  return radius * code.call(ir::Op::Cos, 2 * std::numbers::pi * random_fraction(scramble(bits)));
}

bool may_be_invalid(const ir::Graph& graph, const ir::Distribution& distribution) {
  if (distribution.kind == Kind::Choice) return !are_numbers(graph, distribution.weights);
  return distribution.kind != Kind::Exactly && !are_numbers(graph, distribution.arguments);
}

Value may_draw(Builder& code, Step& step, std::span<const ir::NodeId> weights, Value index) {
  Value is_weightless = code.constant(false);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const Value is_zero = step.read(weights[i]) == 0.0;
    is_weightless = is_weightless | (is_zero & (index == i));
  }
  return !(is_weightless & has_valid_weights(step, weights));
}

Value has_valid_arguments(Step& step, const ir::Distribution& distribution) {
  if (distribution.kind == Kind::Choice) return has_valid_weights(step, distribution.weights);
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

#include "runtime/control/proof/domains.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "runtime/control/proof/unsupported.hpp"

namespace forestl::control::proof {
namespace {

using Kind = ir::Distribution::Kind;

/// Up to here a case for each member is quicker than integer arithmetic.
constexpr std::size_t kFewMembers = 16;
constexpr std::size_t kMostListed = 4096;

void check_listed(std::size_t count) {
  if (count <= kMostListed) return;
  throw Unsupported(fmt::format("a set of {} values is too large for the solver", count));
}

/// The distance between the members, if they are many whole numbers that rise evenly.
std::optional<double> stride_of(std::span<const double> members) {
  constexpr double kExact = 0x1p52;
  if (members.size() <= kFewMembers) return {};
  const double stride = members[1] - members[0];
  for (std::size_t i = 0; i < members.size(); ++i) {
    if (members[i] != std::floor(members[i]) || !(std::abs(members[i]) < kExact)) return {};
    if (i > 0 && members[i] - members[i - 1] != stride) return {};
  }
  return stride > 0 ? std::optional(stride) : std::nullopt;
}

z3::expr is_between(const z3::expr& value, double low, double high) {
  z3::context& z3 = value.ctx();
  const z3::expr above = std::isfinite(low) ? value >= numeral(z3, low) : z3.bool_val(true);
  return std::isfinite(high) ? both(above, value <= numeral(z3, high)) : above;
}

z3::expr is_member(const z3::expr& value, std::span<const double> members) {
  z3::context& z3 = value.ctx();
  if (const std::optional<double> stride = stride_of(members)) {
    const z3::expr index = (value - numeral(z3, members.front())) / numeral(z3, *stride);
    return both(is_between(value, members.front(), members.back()), z3::is_int(index));
  }
  check_listed(members.size());
  std::vector<z3::expr> cases;
  for (const double member : members) {
    if (!std::isfinite(member)) throw Unsupported("a set has a member that is not finite");
    cases.push_back(value == numeral(z3, member));
  }
  return any_of(z3, cases);
}

Term any_member(Encoding& encoding, std::span<const double> members) {
  z3::context& z3 = encoding.z3;
  if (members.size() <= 2) {
    const Term first = constant(z3, members.front());
    const Term last = constant(z3, members.back());
    return select(encoding.fresh_bool(), last, first);
  }
  if (const std::optional<double> stride = stride_of(members)) {
    const z3::expr index = encoding.fresh_whole();
    encoding.constraints.push_back(is_between(index, 0, static_cast<double>(members.size() - 1)));
    return Term(numeral(z3, members.front()) + index * numeral(z3, *stride));
  }
  const z3::expr value = encoding.fresh_real();
  encoding.constraints.push_back(is_member(value, members));
  const auto [least, most] = std::ranges::minmax(members);
  encoding.constraints.push_back(is_between(value, least, most));
  return Term(value);
}

/// Weights that are negative, or have no sum above 0, favour no member.
z3::expr has_valid_weights(z3::context& z3, Step& step, std::span<const ir::NodeId> weights) {
  std::vector<z3::expr> faults;
  std::vector<z3::expr> chances;
  for (const ir::NodeId id : weights) {
    const Term& weight = step.read(id);
    faults.push_back(either(weight.is_unknown, weight.value < 0));
    chances.push_back(weight.value > 0);
  }
  const z3::expr has_fault = any_of(z3, faults);
  return both(negation(has_fault), any_of(z3, chances));
}

Term any_choice(Encoder& encoder, Step& step, const ir::Distribution& choice) {
  Encoding& encoding = encoder.encoding;
  std::vector<double> numbers;
  for (const ir::NodeId id : choice.arguments) {
    const ir::Node& member = encoder.graph[id];
    if (member.op == ir::Op::Number && std::isfinite(member.number))
      numbers.push_back(member.number);
  }
  if (choice.weights.empty() && numbers.size() == choice.arguments.size()) {
    return any_member(encoding, numbers);
  }
  check_listed(choice.arguments.size());
  const z3::expr is_weighted = has_valid_weights(encoding.z3, step, choice.weights);
  const z3::expr value = encoding.fresh_real();
  std::vector<z3::expr> cases;
  std::vector<z3::expr> unknown_cases;
  for (std::size_t i = 0; i < choice.arguments.size(); ++i) {
    const Term& member = step.read(choice.arguments[i]);
    cases.push_back(value == member.value);
    if (!choice.weights.empty()) {
      cases.back() =
          both(cases.back(), either(negation(is_weighted), step.read(choice.weights[i]).value > 0));
    }
    unknown_cases.push_back(both(cases.back(), member.is_unknown));
  }
  encoding.constraints.push_back(any_of(encoding.z3, cases));
  return {value, any_of(encoding.z3, unknown_cases)};
}

}  // namespace

z3::expr is_valid(const ir::Signal& signal, const Term& sample, bool is_whole) {
  z3::expr valid = signal.members.empty() ? is_between(sample.value, signal.low, signal.high)
                                          : is_member(sample.value, signal.members);
  if (signal.members.empty() && signal.type != ir::SignalType::Real && !is_whole) {
    valid = both(valid, z3::is_int(sample.value));
  }
  return both(negation(sample.is_unknown), valid);
}

Term any_valid(Encoding& encoding, const ir::Signal& signal) {
  if (!signal.members.empty()) return any_member(encoding, signal.members);
  const z3::expr value =
      signal.type == ir::SignalType::Real ? encoding.fresh_real() : encoding.fresh_whole();
  encoding.constraints.push_back(is_between(value, signal.low, signal.high));
  return Term(value);
}

Term any_draw(Encoder& encoder, Step& step, const ir::Distribution& distribution) {
  if (distribution.kind == Kind::Choice) return any_choice(encoder, step, distribution);
  Encoding& encoding = encoder.encoding;
  const Term& first = step.read(distribution.arguments.front());
  const Term& last = step.read(distribution.arguments.back());
  if (distribution.kind == Kind::Exactly) return first;
  if (distribution.kind == Kind::Bernoulli) {
    const z3::expr is_one = encoding.fresh_bool();
    const z3::expr may_be_one = first.value > 0;
    encoding.constraints.push_back(
        either(first.is_unknown, z3::ite(is_one, may_be_one, first.value < 1)));
    return Term(z3::ite(is_one, numeral(encoding.z3, 1), numeral(encoding.z3, 0)));
  }
  FORESTL_ASSERT(distribution.kind == Kind::Uniform);
  const z3::expr value = encoding.fresh_real();
  // Ends that are reversed still give a value between them.
  const z3::expr is_ordered = (first.value <= last.value).simplify();
  encoding.constraints.push_back(value >= select(is_ordered, first.value, last.value));
  encoding.constraints.push_back(value <= select(is_ordered, last.value, first.value));
  return {value, either(first.is_unknown, last.is_unknown)};
}

}  // namespace forestl::control::proof

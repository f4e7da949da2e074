#include "runtime/control/finite.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

#include "compiler/ir/analysis.hpp"
#include "grammar/limits.hpp"

namespace forestl::control {
namespace {

using ir::Op;

/// The ways in which `choices` can go. `what` is how messages lead up to the name of one.
/// `beside` are the ways of the step's other choices, which count towards the limit.
std::int64_t count_outcomes(const ir::TransitionSystem& loop,
                            std::span<const ir::TransitionSystem::Choice> choices,
                            std::string_view what, std::int64_t beside = 1) {
  std::int64_t count = 1;
  for (const auto& [variable, values] : choices) {
    const std::string subject = fmt::format("{} `{}`", what, loop.variables[variable].name);
    count *= lower::outcomes(values);
    if (count == 0) throw Unverifiable(subject + " has infinitely many values");
    if (count * beside > limits::kDomainSize) {
      throw Unverifiable(fmt::format("with {}, chance has more than {} outcomes in one step",
                                     subject, limits::kDomainSize));
    }
  }
  return count;
}

Unverifiable endless_step() {
  return Unverifiable("`step` grows without end",
                      "it may be compared with a number, or go round as in `step % 4` and "
                      "`floor(step / 3) % 2`");
}

/// Follows `step`, and its quotients by whole numbers, to where they are compared or go round.
class ClockFinder {
 public:
  explicit ClockFinder(const ir::Graph& graph) : graph_(graph) {}

  lower::Clock find(std::span<const ir::NodeId> roots) {
    for (const ir::NodeId id : graph_.reachable(roots)) visit(id, graph_[id]);
    if (std::ranges::any_of(roots, [&](ir::NodeId id) { return divisors_.contains(id); })) {
      throw endless_step();
    }
    return clock_;
  }

 private:
  void visit(ir::NodeId id, const ir::Node& node) {
    if (node.op == Op::Signal && node.name == "step") divisors_[id] = 1;
    const auto operands = node.operands();
    const auto counter = std::ranges::find_if(
        operands, [&](ir::NodeId operand) { return divisors_.contains(operand); });
    if (counter == operands.end()) return;
    const double divisor = divisors_.at(*counter);
    if (node.op == Op::Floor) {
      divisors_[id] = divisor;
      return;
    }
    const bool comes_first = counter == operands.begin();
    const ir::Node& other = graph_[comes_first ? operands.back() : operands.front()];
    const double steps = other.number * divisor;
    if (other.op != Op::Number || !(std::abs(steps) <= limits::kBound)) throw endless_step();
    const bool divides =
        comes_first && other.number >= 1 && other.number == std::floor(other.number);
    if (ir::is_comparison(node.op)) {
      clock_.settled = std::max(clock_.settled, static_cast<std::int64_t>(steps + divisor) + 1);
    } else if (divides && node.op == Op::Divide) {
      divisors_[id] = steps;
    } else if (divides && node.op == Op::Modulo && is_whole(*counter)) {
      clock_.period = std::lcm(clock_.period, static_cast<std::int64_t>(steps));
      if (clock_.period > limits::kBound) throw endless_step();
    } else {
      throw endless_step();
    }
  }

  /// The remainder of a fraction is rounded differently from one turn to the next.
  bool is_whole(ir::NodeId counter) const { return graph_[counter].op != Op::Divide; }

  const ir::Graph& graph_;
  std::unordered_map<ir::NodeId, double> divisors_;
  lower::Clock clock_;
};

}  // namespace

Unverifiable::Unverifiable(const std::string& reason, const std::string& hint)
    : Error("cannot verify this closed loop: " + reason,
            (hint.empty() ? "" : hint + "; otherwise ") +
                "use `assess`, which bounds the chance of a violation from samples") {}

Finiteness check_finite(const ir::Graph& graph, const ir::TransitionSystem& loop) {
  if (loop.is_outside) {
    throw Unverifiable("an outside simulator has no equations to explore");
  }
  const std::int64_t measurements = count_outcomes(loop, loop.early_noises, "the noise");
  Finiteness finite{
      .measurements = measurements,
      .noises = count_outcomes(loop, loop.noises, "the noise", measurements),
      .starts = count_outcomes(loop, loop.initial, "the start of"),
      .proposals = count_outcomes(loop, loop.proposals, "the rule for", measurements)};
  const std::vector<ir::NodeId> roots = loop.roots();
  if (std::ranges::count(ir::signal_names(graph, roots), "trace") > 0) {
    throw Unverifiable("`trace` has infinitely many values");
  }
  finite.clock = ClockFinder(graph).find(roots);
  return finite;
}

}  // namespace forestl::control

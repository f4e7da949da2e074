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

void add_outcomes(std::int64_t& count, const ir::Distribution& distribution,
                  const std::string& what) {
  count *= lower::outcomes(distribution);
  if (count == 0) throw Unverifiable(what + " has infinitely many values");
  if (count > limits::kDomainSize) {
    throw Unverifiable(fmt::format("with {}, chance has more than {} outcomes in one step", what,
                                   limits::kDomainSize));
  }
}

std::vector<ir::NodeId> roots_of(const lower::FiniteLoop& loop) {
  std::vector<ir::NodeId> roots{loop.label};
  const auto add = [&](const ir::Distribution& distribution) {
    roots.insert(roots.end(), distribution.arguments.begin(), distribution.arguments.end());
  };
  for (const ir::State& state : loop.system.states) {
    add(state.initial);
    roots.push_back(state.next.value());
  }
  for (const ir::Noise& noise : loop.system.noises) add(noise.distribution);
  for (const ir::Controller::Guard& guard : loop.controller.guards)
    roots.push_back(guard.forbidden);
  if (loop.policy != nullptr) {
    for (const ir::Policy::Rule& rule : loop.policy->rules) add(rule.choice);
  }
  return roots;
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

Finiteness check_finite(const ir::Graph& graph, const lower::FiniteLoop& loop) {
  if (!loop.system.command.empty()) {
    throw Unverifiable("an outside simulator has no equations to explore");
  }
  Finiteness finite;
  for (const ir::Noise& noise : loop.system.noises) {
    add_outcomes(finite.noises, noise.distribution, fmt::format("the noise `{}`", noise.name));
  }
  for (const ir::State& state : loop.system.states) {
    add_outcomes(finite.starts, state.initial, fmt::format("the start of `{}`", state.signal.name));
  }
  if (loop.policy != nullptr) {
    for (const ir::Policy::Rule& rule : loop.policy->rules) {
      add_outcomes(finite.proposals, rule.choice, fmt::format("the rule for `{}`", rule.control));
    }
  }
  const std::vector<ir::NodeId> roots = roots_of(loop);
  if (std::ranges::count(ir::signal_names(graph, roots), "trace") > 0) {
    throw Unverifiable("`trace` has infinitely many values");
  }
  finite.clock = ClockFinder(graph).find(roots);
  return finite;
}

}  // namespace forestl::control

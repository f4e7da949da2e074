#include "runtime/simulate/check.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "grammar/limits.hpp"

namespace forestl::simulation {
namespace {

void check_rule(ir::Graph& graph, const ir::Policy::Rule& rule, const ir::System& system) {
  if (ir::find_signal(system.controls, rule.control) == nullptr) {
    throw Error(fmt::format("`{}` is not a control of {}", rule.control, system.quoted_name()));
  }
  const std::vector<ir::Signal> signals = system.signals();
  ir::check_signals(graph, rule.choice.operands(), signals, system.quoted_name());
  for (const ir::NodeId argument : rule.choice.operands()) {
    if (!system.reads_current_control(graph, ir::expand_outputs(graph, argument, signals)))
      continue;
    for (const ir::Output& output : system.outputs) {
      const auto is_it = [&](std::string_view name) { return name == output.signal.name; };
      if (!output.signal.is_late || ir::newest_read(graph, argument, is_it) != 0) continue;
      throw Error(
          fmt::format(
              "the rule for `{}` reads `{}`, which depends on a control that is not chosen yet",
              rule.control, output.signal.name),
          "a policy can read its earlier values, through `prev` or `delay`");
    }
    throw Error(
        fmt::format("the rule for `{}` reads a control that is not chosen yet", rule.control),
        "a policy can read earlier controls, through `prev` or `delay`");
  }
}

std::string valid_values(const ir::Signal& signal) {
  constexpr std::size_t kMostListed = 12;
  if (signal.members.empty()) {
    const std::string kind = signal.type == ir::SignalType::Real ? "a finite number" : "an integer";
    if (std::isinf(signal.low) && std::isinf(signal.high)) return kind;
    return fmt::format("{} in {}..{}", kind, ir::print_number(signal.low),
                       ir::print_number(signal.high));
  }
  std::string listed;
  for (std::size_t i = 0; i < std::min(signal.members.size(), kMostListed); ++i) {
    listed += (i == 0 ? "" : ", ") + signal.show(signal.members[i]);
  }
  return fmt::format("one of {{{}{}}}", listed, signal.members.size() > kMostListed ? ", ..." : "");
}

}  // namespace

void check_experiment(ir::Graph& graph, const Experiment& experiment) {
  if (experiment.traces < 1 || experiment.steps < 1) {
    throw Error("`traces` and `steps` must be at least 1");
  }
  if (experiment.traces > limits::kSimulatedSteps / experiment.steps) {
    throw Error(fmt::format("{} traces of {} steps are past the limit of {} simulated steps",
                            experiment.traces, experiment.steps, limits::kSimulatedSteps));
  }
  if (experiment.policy == nullptr) return;
  for (const ir::Policy::Rule& rule : experiment.policy->rules) {
    try {
      check_rule(graph, rule, experiment.system);
    } catch (Error& error) {
      error.place_at(rule.span);
      throw;
    }
  }
}

Diagnostic invalid_draw(const std::string& name, const ir::Distribution& distribution,
                        std::int64_t trace, std::int64_t step) {
  using Kind = ir::Distribution::Kind;
  const char* fault = distribution.kind == Kind::Choice
                          ? "a `choice` with a negative weight or no finite sum above 0"
                      : distribution.kind == Kind::Uniform ? "a `uniform` whose ends are reversed"
                      : distribution.kind == Kind::Normal  ? "a `normal` with a negative `sd`"
                                                          : "a `bernoulli` with a `p` outside 0..1";
  // The place stays out of the message, so that the samples of a search warn only once.
  return {fmt::format("`{}` is drawn from {}, or with NaN", name, fault),
          fmt::format("first in trace {} at step {}; `clamp`, `min` or `max` can keep it in range",
                      trace, step),
          distribution.span};
}

OutOfRange out_of_range(const ir::TransitionSystem& loop, std::size_t variable, double value,
                        std::int64_t trace, std::int64_t step) {
  std::string shown = std::isnan(value) ? "NaN" : ir::print_number(value);
  if (variable >= loop.fault_of_check(0)) {
    const ir::Check& check = loop.checks[variable - loop.fault_of_check(0)];
    return OutOfRange(
        fmt::format("{} is {} in trace {} at step {}", check.subject, shown, trace, step),
        check.hint, check.span);
  }
  const ir::Signal& signal = loop.variables[variable];
  const bool from_policy = signal.role == ir::Role::Control;
  if (signal.type == ir::SignalType::Text) shown = "a value outside its set";
  return OutOfRange(fmt::format("{} `{}` {} {} in trace {} at step {}",
                                from_policy ? "the policy set" : "the state", signal.name,
                                from_policy ? "to" : "became", shown, trace, step),
                    "it must be " + valid_values(signal), loop.places[variable]);
}

}  // namespace forestl::simulation

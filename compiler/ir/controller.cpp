#include "compiler/ir/controller.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/ir/rewrite.hpp"
#include "grammar/diagnostic.hpp"
#include "grammar/limits.hpp"

namespace forestl::ir {
namespace {

std::string steps_back(std::int64_t steps) {
  if (steps == 0) return "at the same step";
  return fmt::format("{} step{} back", steps, steps == 1 ? "" : "s");
}

Controller::Guard make_guard(Graph& graph, NodeId cause, std::span<const Signal> controls,
                             std::span<const Signal> signals) {
  const auto unavoidable = [&](const std::string& reason, const std::string& hint) {
    return Error(fmt::format("no controller can avoid `{}`: {}", print(graph, cause), reason),
                 hint);
  };
  const NodeId simple = simplify(graph, expand_outputs(graph, cause, signals));
  if (graph[simple].op == Op::False) return {cause, simple, 1};
  const auto lead = newest_read(
      graph, simple, [&](std::string_view name) { return find_signal(controls, name) != nullptr; });
  if (!lead) {
    throw unavoidable(
        "it reads no control",
        fmt::format("a cause names a control, as in `prev ({} == {}) and ...`",
                    print_name(controls[0].name),
                    print(graph, controls[0].constant(graph, controls[0].members[0]))));
  }
  if (const auto forbidden = shift(graph, simple, *lead)) {
    const Signal* output = unforeseeable_read(graph, *forbidden, signals);
    if (output == nullptr) return {cause, *forbidden, *lead};
    throw unavoidable(
        fmt::format("`{}` depends on noise and on a control that is not chosen yet", output->name),
        fmt::format("a controller cannot read ahead of its choice; read `{}` at least {}",
                    output->name, steps_back(*lead + 1)));
  }

  const auto lag_of = [&](const std::string& name) {
    return newest_read(graph, simple, [&](std::string_view read) { return read == name; });
  };
  const std::string late = std::ranges::min(signal_names(graph, simple), {}, lag_of);
  throw unavoidable(
      fmt::format("its last control is chosen {}, but it reads `{}` {}", steps_back(*lead), late,
                  steps_back(*lag_of(late))),
      fmt::format("a controller cannot read ahead of its choice; read `{}` at least {}", late,
                  steps_back(*lead)));
}

}  // namespace

std::vector<NodeId> Controller::causes() const {
  std::vector<NodeId> result;
  result.reserve(guards.size());
  for (const Guard& guard : guards) result.push_back(guard.cause);
  return result;
}

std::int64_t Controller::combinations() const {
  std::int64_t count = 1;
  for (const Signal& control : controls) {
    count *= std::ssize(control.members);
    if (count > limits::kControlCombinations) {
      throw Error(fmt::format("the controls are past the limit of {} combinations",
                              limits::kControlCombinations),
                  "a controller tries every combination at every step");
    }
  }
  return count;
}

std::vector<double> Controller::combination(std::int64_t number) const {
  std::vector<double> values(controls.size());
  for (std::size_t i = controls.size(); i-- > 0;) {
    const std::vector<double>& members = controls[i].members;
    values[i] = members[static_cast<std::size_t>(number % std::ssize(members))];
    number /= std::ssize(members);
  }
  return values;
}

double Controller::full_freedom() const {
  return static_cast<double>(combinations());
}

Controller make_controller(Graph& graph, std::span<const NodeId> causes,
                           std::span<const Signal> signals, std::string_view owner,
                           Fallback fallback) {
  check_signals(graph, causes, signals, owner);
  Controller controller{.fallback = fallback};
  for (const Signal& signal : signals) {
    if (signal.role != Role::Control) continue;
    if (signal.members.empty()) {
      throw Error(fmt::format("the control `{}` of {} has no values", signal.name, owner));
    }
    controller.controls.push_back(signal);
  }
  if (controller.controls.empty()) {
    throw Error(fmt::format("{} has no controls", owner),
                "declare a `control` in a system, or give `load` its `controls`");
  }
  controller.combinations();

  std::vector<NodeId> forbidden;
  for (const NodeId cause : causes) {
    if (std::ranges::count(controller.guards, cause, &Controller::Guard::cause) > 0) continue;
    controller.guards.push_back(make_guard(graph, cause, controller.controls, signals));
    forbidden.push_back(controller.guards.back().forbidden);
  }
  for (const std::string& name : signal_names(graph, forbidden)) {
    const Signal& signal = *find_signal(signals, name);
    if (signal.role != Role::Control) controller.inputs.push_back(signal);
  }
  return controller;
}

}  // namespace forestl::ir

#include "runtime/report/explain_controller.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compiler/engine/monitor.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/ir/rewrite.hpp"
#include "runtime/report/sentence.hpp"
#include "runtime/report/steps.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

/// Replays the trace up to the step, then tries each combination on a copy of the monitor.
void try_guard(Context& context, const data::Dataset& dataset, const ir::Controller& controller,
               std::size_t guard, Choices& choices) {
  const ir::NodeId forbidden = controller.guards[guard].forbidden;
  dataset.check(context.graph, {&forbidden, 1});
  const engine::VerdictMonitor monitor(context.engine, context.graph,
                                       ir::fit_windows(context.graph, forbidden, choices.step + 1));
  const std::vector<std::string>& names = monitor.signals();
  std::vector<const double*> columns;
  for (const std::string& name : names) {
    columns.push_back(dataset.find(name)->samples.data() + dataset.starts[choices.trace]);
  }
  std::vector<double> samples(names.size());
  engine::MonitorState state = monitor.start();
  for (std::int64_t step = 0; step <= choices.step; ++step) {
    for (std::size_t i = 0; i < samples.size(); ++i) samples[i] = columns[i][step];
    if (step < choices.step) monitor.step(state, samples.data());
  }
  for (std::size_t number = 0; number < choices.forbidden_by.size(); ++number) {
    context.stop_if_interrupted();
    const std::vector<double> values = controller.combination(static_cast<std::int64_t>(number));
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto read = std::ranges::find(names, controller.controls[i].name);
      if (read != names.end()) samples[static_cast<std::size_t>(read - names.begin())] = values[i];
    }
    engine::MonitorState trial = state;
    if (monitor.step(trial, samples.data())) choices.forbidden_by[number].push_back(guard);
  }
}

std::string verdict(const std::vector<std::size_t>& guards) {
  if (guards.empty()) return "allowed";
  std::string text = guards.size() == 1 ? "forbidden by cause" : "forbidden by causes";
  for (const std::size_t guard : guards) {
    text += fmt::format("{} {}", guard == guards.front() ? "" : ",", guard + 1);
  }
  return text;
}

}  // namespace

std::int64_t Choices::allowed() const {
  return std::ranges::count_if(forbidden_by, [](const auto& guards) { return guards.empty(); });
}

Choices explain(Context& context, const data::Dataset& dataset, const ir::Controller& controller,
                std::int64_t step, std::int64_t trace) {
  const std::size_t row = row_of(dataset, trace, step);
  Choices choices{.trace = trace_of(dataset, row)};
  choices.step = static_cast<std::int64_t>(row - dataset.starts[choices.trace]);
  choices.forbidden_by.resize(static_cast<std::size_t>(controller.combinations()));
  for (std::size_t guard = 0; guard < controller.guards.size(); ++guard) {
    try_guard(context, dataset, controller, guard, choices);
  }
  return choices;
}

std::string describe_combination(const ir::Controller& controller, std::int64_t number) {
  const std::vector<double> values = controller.combination(number);
  std::string text;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const ir::Signal& control = controller.controls[i];
    const std::string value = control.show(values[i]);
    text += fmt::format("{}{} = {}", i == 0 ? "" : ", ", ir::print_name(control.name),
                        control.type == ir::SignalType::Text ? ir::print_text(value) : value);
  }
  return text;
}

std::string describe(const ir::Graph& graph, const ir::Controller& controller,
                     const Choices& choices, bool utf8) {
  constexpr std::int64_t kMostListed = 64;
  const std::int64_t total = std::ssize(choices.forbidden_by);
  std::string text = fmt::format("step {} of trace {}", choices.step, choices.trace);
  text += choices.allowed() == 0
              ? " is a dead end: every control meets a cause"
              : fmt::format(" allows {} of {}", choices.allowed(), counted(total, "control"));
  const auto add_line = [&](const std::string& line) { text += '\n' + printable(line, utf8); };

  std::set<std::size_t> named;
  for (std::int64_t number = 0; number < std::min(total, kMostListed); ++number) {
    const std::vector<std::size_t>& guards = choices.forbidden_by[static_cast<std::size_t>(number)];
    add_line(fmt::format("  {}: {}", describe_combination(controller, number), verdict(guards)));
    named.insert(guards.begin(), guards.end());
  }
  if (total > kMostListed) add_line(fmt::format("  and {} more", grouped(total - kMostListed)));
  for (const std::size_t guard : named) {
    const ir::NodeId cause = controller.guards[guard].cause;
    const std::int64_t step = choices.step + controller.guards[guard].lead;
    add_line(fmt::format("cause {} would hold at step {}: {}", guard + 1, step,
                         ir::print(graph, cause)));
    add_line("  " + sentence(graph, cause));
  }
  return text;
}

}  // namespace forestl::report

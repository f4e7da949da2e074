#include "runtime/report/explain_controller.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <ranges>
#include <set>

#include "compiler/engine/monitor.hpp"
#include "compiler/ir/analysis.hpp"
#include "compiler/ir/factors.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/ir/rewrite.hpp"
#include "compiler/lower/freedom.hpp"
#include "runtime/report/sentence.hpp"
#include "runtime/report/steps.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

using Choice = Choices::Choice;

/// The samples of `names` at a step of the trace.
class Samples {
 public:
  Samples(const data::Dataset& dataset, std::size_t trace, std::span<const std::string> names) {
    for (const std::string& name : names) {
      columns_.push_back(dataset.find(name)->samples.data() + dataset.starts[trace]);
    }
  }

  /// Good until the next call.
  const std::vector<double>& at(std::int64_t step) {
    samples_.clear();
    for (const double* column : columns_) samples_.push_back(column[step]);
    return samples_;
  }

 private:
  std::vector<const double*> columns_;
  std::vector<double> samples_;
};

/// The combinations of `controls` that make `formula` true. It replays the trace up to the step,
/// then tries each on a copy of the monitor.
std::vector<std::int64_t> forbidden(Context& context, const data::Dataset& dataset,
                                    const ir::Controller& controller, const Choices& where,
                                    ir::NodeId formula, std::span<const std::size_t> controls) {
  const engine::VerdictMonitor monitor(context.engine, context.graph, formula);
  const std::vector<std::string>& names = monitor.signals();
  Samples recorded(dataset, where.trace, names);
  engine::MonitorState state = monitor.start();
  for (std::int64_t step = 0; step < where.step; ++step)
    monitor.step(state, recorded.at(step).data());
  std::vector<double> samples = recorded.at(where.step);
  // A control with one value is not always among `controls`.
  for (std::size_t i = 0; i < names.size(); ++i) {
    const ir::Signal* control = ir::find_signal(controller.controls, names[i]);
    if (control != nullptr) samples[i] = control->members.front();
  }
  std::vector<std::int64_t> numbers;
  for (std::int64_t number = 0; number < controller.combinations_of(controls); ++number) {
    context.stop_if_interrupted();
    const std::vector<double> values = controller.combination_of(controls, number);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const auto read = std::ranges::find(names, controller.controls[controls[i]].name);
      if (read != names.end()) samples[static_cast<std::size_t>(read - names.begin())] = values[i];
    }
    engine::MonitorState trial = state;
    if (monitor.step(trial, samples.data())) numbers.push_back(number);
  }
  return numbers;
}

void list_combinations(Context& context, const data::Dataset& dataset,
                       const ir::Controller& controller, Choices& choices) {
  const std::vector<std::size_t> all = controller.all_controls();
  const std::int64_t combinations = controller.combinations();
  for (std::int64_t number = 0; number < combinations; ++number) {
    choices.list.push_back({all, number});
  }
  for (std::size_t guard = 0; guard < controller.guards.size(); ++guard) {
    const ir::NodeId formula = controller.guards[guard].forbidden;
    for (const std::int64_t number :
         forbidden(context, dataset, controller, choices, formula, all)) {
      choices.list[static_cast<std::size_t>(number)].forbidden_by.push_back(guard);
    }
  }
  choices.allowed = std::ranges::count_if(
      choices.list, [](const Choice& choice) { return choice.forbidden_by.empty(); });
  choices.freedom = static_cast<double>(*choices.allowed) / controller.full_freedom();
  choices.is_dead_end = choices.allowed == 0;
}

void list_factors(Context& context, const data::Dataset& dataset, const ir::Controller& controller,
                  Choices& choices) {
  ir::Graph& graph = context.graph;
  std::map<std::pair<std::vector<std::size_t>, std::int64_t>, std::set<std::size_t>> guards;
  const ir::Factors factors(graph, controller);
  for (const ir::Factor& factor : factors.list) {
    std::vector<ir::NodeId> terms;
    for (const auto& [formula, holds] : factor.literals) {
      terms.push_back(holds ? formula : graph.unary(ir::Op::Not, formula));
    }
    for (const std::int64_t number :
         forbidden(context, dataset, controller, choices, graph.all_of(terms), factor.controls)) {
      guards[{factor.controls, number}].insert(factor.guard);
    }
  }
  for (const auto& [choice, by] : guards) {
    choices.list.push_back({choice.first, choice.second, {by.begin(), by.end()}});
  }
}

void measure_freedom(Context& context, const data::Dataset& dataset,
                     const ir::Controller& controller, Choices& choices) {
  lower::Program program = lower::lower_freedom(context.graph, controller);
  program.use = lower::Use::Brief;
  engine::MonitorState state(program.records.front().size() / sizeof(std::uint64_t) + 1);
  const auto module = context.engine.compile(std::move(program));
  const engine::Routine<void(void*)> init(module, "init");
  const engine::Routine<void(void*, const double*)> take_step(module, "step");
  const engine::Routine<double(const void*, const double*)> allowed(module, "allowed");
  Samples recorded(dataset, choices.trace, ir::signal_names(context.graph, controller.forbidden()));
  init(state.data());
  for (std::int64_t step = 0; step < choices.step; ++step)
    take_step(state.data(), recorded.at(step).data());
  const double share = allowed(state.data(), recorded.at(choices.step).data());
  choices.is_dead_end = share < 0;
  choices.freedom = std::max(share, 0.0);
}

std::string summary(const ir::Controller& controller, const Choices& choices) {
  if (choices.is_dead_end) return "is a dead end: every control meets a cause";
  if (choices.allowed) {
    return fmt::format("allows {} of {}", *choices.allowed,
                       counted(controller.combinations(), "control"));
  }
  const std::string controls = counted(std::ssize(controller.controls), "control");
  if (!choices.freedom_per_control)
    return fmt::format("leaves {} a freedom below 1e-308", controls);
  return fmt::format("leaves {} a freedom of {:.3g}, or {:.3f} per control", controls,
                     choices.freedom, *choices.freedom_per_control);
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

Choices explain(Context& context, const data::Dataset& dataset, const ir::Controller& controller,
                std::int64_t step, std::int64_t trace) {
  const std::size_t row = row_of(dataset, trace, step);
  Choices choices{.trace = trace_of(dataset, row)};
  choices.step = static_cast<std::int64_t>(row - dataset.starts[choices.trace]);
  dataset.check(context.graph, controller.forbidden());
  ir::Controller fitted = controller;
  for (ir::Controller::Guard& guard : fitted.guards) {
    guard.forbidden = ir::fit_windows(context.graph, guard.forbidden, choices.step + 1);
  }
  if (controller.is_numbered()) {
    list_combinations(context, dataset, fitted, choices);
  } else {
    list_factors(context, dataset, fitted, choices);
    measure_freedom(context, dataset, fitted, choices);
  }
  if (choices.freedom > 0 || choices.is_dead_end) {
    choices.freedom_per_control =
        ir::freedom_per_control(choices.freedom, controller.controls.size());
  }
  return choices;
}

std::string describe(const ir::Controller& controller, const Choice& choice) {
  const std::vector<double> values = controller.combination_of(choice.controls, choice.number);
  std::string text = values.empty() ? "any control" : "";
  for (std::size_t i = 0; i < values.size(); ++i) {
    const ir::Signal& control = controller.controls[choice.controls[i]];
    const std::string value = control.show(values[i]);
    text += fmt::format("{}{} = {}", i == 0 ? "" : ", ", ir::print_name(control.name),
                        control.type == ir::SignalType::Text ? ir::print_text(value) : value);
  }
  return text;
}

std::string describe(const ir::Graph& graph, const ir::Controller& controller,
                     const Choices& choices, bool utf8) {
  constexpr std::int64_t kMostListed = 64;
  const std::int64_t total = std::ssize(choices.list);
  std::string text = fmt::format("step {} of trace {} {}", choices.step, choices.trace,
                                 summary(controller, choices));
  const auto add_line = [&](const std::string& line) { text += '\n' + printable(line, utf8); };

  std::set<std::size_t> named;
  for (const Choice& choice : choices.list | std::views::take(kMostListed)) {
    add_line(fmt::format("  {}: {}", describe(controller, choice), verdict(choice.forbidden_by)));
    named.insert(choice.forbidden_by.begin(), choice.forbidden_by.end());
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

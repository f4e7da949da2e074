#include "runtime/control/attack/script.hpp"

#include <algorithm>
#include <cmath>

#include "compiler/ir/analysis.hpp"
#include "runtime/data/evaluate.hpp"

namespace forestl::control {
namespace {

using Kind = ir::Distribution::Kind;

double middle_of(std::span<const double> members, double value) {
  const auto nearest = std::ranges::min_element(
      members, {}, [&](double member) { return std::abs(member - value); });
  return (static_cast<double>(nearest - members.begin()) + 0.5) /
         static_cast<double>(members.size());
}

/// By bisection, since a counterexample may rest on its last bit.
double fraction_between(double first, double last, double value) {
  double fraction = 0;
  for (int bit = 1; bit <= 53; ++bit) {
    const double more = fraction + std::ldexp(1, -bit);
    if (first + (last - first) * more <= value) fraction = more;
  }
  return fraction;
}

/// What makes a distribution with these `arguments` give `value`.
double fraction_for(Kind kind, std::span<const double> arguments, double value) {
  const double first = arguments.front();
  const double last = arguments.back();
  switch (kind) {
    case Kind::Exactly: return 0;
    case Kind::Uniform: return last > first ? fraction_between(first, last, value) : 0;
    case Kind::Normal: return last > 0 ? (value - first) / last : 0;
    case Kind::Bernoulli: return value != 0 ? 0 : lower::kTopFraction;
    case Kind::Choice: return middle_of(arguments, value);
  }
  FORESTL_UNREACHABLE();
}

}  // namespace

Run script_of(const Runner& runner, const data::Dataset& trace) {
  FORESTL_ASSERT(trace.traces() == 1);
  const ir::TransitionSystem& loop = runner.loop();
  const ir::Graph& graph = runner.context().graph;
  Run run;
  run.legs.resize(
      trace.rows(),
      {{.has_natural_noise = false}, 1, std::vector<double>(lower::count_fractions(loop), 0.5)});
  data::Evaluator evaluator(runner.context(), trace);
  const auto is_in_trace = [&](const std::string& name) { return trace.find(name) != nullptr; };
  for (const auto* choices : {&loop.initial, &loop.early_noises, &loop.proposals, &loop.noises}) {
    for (const auto& [variable, values] : *choices) {
      const data::Column* column = trace.find(loop.variables[variable].name);
      const std::vector<std::string> read = ir::signal_names(graph, values.arguments);
      if (column == nullptr || !std::ranges::all_of(read, is_in_trace)) continue;
      std::vector<std::vector<double>> arguments(trace.rows());
      for (const ir::NodeId argument : values.arguments) {
        const std::vector<double> samples = evaluator.values(argument);
        for (std::size_t row = 0; row < trace.rows(); ++row) arguments[row].push_back(samples[row]);
      }
      for (std::size_t row = 0; row < trace.rows(); ++row) {
        run.legs[row].script[variable] =
            fraction_for(values.kind, arguments[row], column->samples[row]);
      }
    }
  }
  for (std::size_t variable = loop.first_control; variable < loop.first_output; ++variable) {
    const ir::Signal& control = loop.variables[variable];
    for (std::size_t row = 0; row < trace.rows(); ++row) {
      run.legs[row].script[lower::fraction_of_pick(loop, variable)] =
          middle_of(control.members, trace.find(control.name)->samples[row]);
    }
  }
  return run;
}

}  // namespace forestl::control

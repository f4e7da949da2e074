#include "runtime/control/assess.hpp"

#include <cmath>
#include <numeric>

#include "runtime/control/problem.hpp"

namespace forestl::control {
namespace {

/// The binomial distribution function, for `events` at or below the mean: from there the terms
/// only shrink, so the sum can stop early.
double chance_of_at_most(double events, double trials, double chance) {
  const double first = std::lgamma(trials + 1) - std::lgamma(events + 1) -
                       std::lgamma(trials - events + 1) + events * std::log(chance) +
                       (trials - events) * std::log1p(-chance);
  double term = std::exp(first);
  double sum = term;
  for (; events > 0 && term > sum * 1e-17; --events) {
    term *= events * (1 - chance) / ((trials - events + 1) * chance);
    sum += term;
  }
  return sum;
}

}  // namespace

double upper_confidence_bound(std::int64_t events, std::int64_t trials) {
  constexpr double kRisk = 0.05;
  constexpr int kHalvings = 80;
  const auto seen = static_cast<double>(events);
  const auto tried = static_cast<double>(trials);
  double low = seen / tried;
  double high = 1;
  for (int i = 0; i < kHalvings && low < high; ++i) {
    const double middle = std::midpoint(low, high);
    (chance_of_at_most(seen, tried, middle) > kRisk ? low : high) = middle;
  }
  return high;
}

Assessment measure(Context& context, const simulation::Experiment& experiment, ir::NodeId label) {
  const simulation::Outcome outcome = simulation::observe(context, experiment, label);
  const auto per_step = [&](auto count) {
    return static_cast<double>(count) / static_cast<double>(outcome.steps);
  };
  Assessment result{
      .traces = experiment.traces,
      .steps = experiment.steps,
      .total_steps = outcome.steps,
      .violations = outcome.violations,
      .first_step_violations = outcome.first_step_violations,
      .violating_traces = outcome.violating_traces,
      .rate = per_step(outcome.violations),
      .upper_bound = upper_confidence_bound(outcome.violating_traces, experiment.traces),
      .controls = experiment.system.controls.size(),
      .dead_ends = outcome.dead_ends};
  if (experiment.controller != nullptr) {
    // The system's combinations count, also for a controller that was made for a dataset.
    const ir::Controller free{.controls = experiment.system.controls};
    result.freedom = per_step(outcome.allowed) / free.full_freedom();
    result.freedom_per_control = ir::freedom_per_control(result.freedom, result.controls);
    if (result.freedom == 0 && outcome.dead_ends < outcome.steps)
      result.freedom_per_control.reset();
  }
  if (experiment.policy != nullptr) result.overrides = per_step(outcome.overrides);
  return result;
}

Assessment assess(Context& context, simulation::Experiment experiment, ir::NodeId label) {
  experiment.seed = derive_seed(experiment.seed, "assessment");
  return measure(context, experiment, label);
}

}  // namespace forestl::control

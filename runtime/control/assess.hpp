#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "runtime/control/budget.hpp"
#include "runtime/simulate/simulate.hpp"

namespace forestl::control {

struct Assessment {
  std::int64_t traces = 0;
  std::int64_t steps = 0;        ///< Of a trace that does not end early.
  std::int64_t total_steps = 0;  ///< That were taken, in all traces.
  std::int64_t violations = 0;
  std::int64_t first_step_violations = 0;
  std::int64_t violating_traces = 0;
  double rate = 0;         ///< Violations a step.
  double upper_bound = 1;  ///< On the chance that a trace has a violation, at 95% confidence.
  double freedom = 1;      ///< The mean share of the control combinations that were allowed.
  std::optional<double> freedom_per_control = 1;  ///< Empty if `freedom` is too small for a double.
  std::size_t controls = 0;
  std::int64_t dead_ends = 0;       ///< Steps at which none was allowed.
  std::optional<double> overrides;  ///< With a policy: the share of steps that changed its choice.
  bool is_hostile = false;
  std::optional<std::string> agent;  ///< The hostile one that broke the controller, and its run.
  std::shared_ptr<const data::Dataset> counterexample;

  /// So many that `freedom` is hard to read without its share per control.
  bool has_many_controls() const { return controls > 4; }
};

/// Judges a controller on traces that no other built-in draws from the same seed.
Assessment assess(Context& context, simulation::Experiment experiment, ir::NodeId label);

/// The sizes of an attack, unless the user gives others. An outside simulator gets a small one.
simulation::Experiment usual_attack(const ir::System& system);

/// Attacks a controller for `traces` times `steps` steps in all, on runs of at most `steps`, each
/// of which ends at its first violation. The figures are those of the agent that did worst.
Assessment assess_hostile(Context& context, const simulation::Experiment& experiment,
                          ir::NodeId label, Budget& budget);

/// The same figures as `assess` for the very traces of `experiment`.
Assessment measure(Context& context, const simulation::Experiment& experiment, ir::NodeId label);

/// The one-sided 95% Clopper-Pearson bound: the largest chance of an event at which `events` or
/// fewer in `trials` are still 5% likely.
double upper_confidence_bound(std::int64_t events, std::int64_t trials);

}  // namespace forestl::control

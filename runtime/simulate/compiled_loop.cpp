#include "runtime/simulate/compiled_loop.hpp"

#include <utility>

#include "compiler/lower/closed_loop.hpp"

namespace forestl::simulation {
namespace {

constexpr std::int64_t kStepsWorthOptimising = 50'000;
/// Past this, the states of all lanes would leave the cache.
constexpr std::size_t kMostBytesInLanes = std::size_t{1} << 16U;

/// Spare lanes cost as much as busy ones, and a second thread should have traces left to run.
int lanes_for(std::int64_t traces) {
  if (traces < 3) return 1;
  if (traces < 16) return 4;
  return traces < 64 ? 8 : 16;
}

}  // namespace

CompiledLoop::CompiledLoop(Context& context, const Experiment& experiment,
                           std::optional<ir::NodeId> label, bool records)
    : model(ir::close_loop(context.graph, experiment.system, experiment.policy,
                           experiment.controller, label)),
      draws(lower::checked_draws(context.graph, model)) {
  const std::vector<lower::Argument> open = lower::arguments_of(context.graph, model);
  for (const lower::Argument& argument : open) arguments.push_back(argument.value);
  lower::Program program = lower::lower_closed_loop(context.graph, model, records, open);
  state_bytes = program.records.front().size();
  program.runs_briefly = experiment.traces * experiment.steps < kStepsWorthOptimising;
  if (experiment.in_lanes && !program.runs_briefly && !model.is_outside &&
      state_bytes <= kMostBytesInLanes) {
    program.most_lanes = lanes_for(experiment.traces);
  }
  const auto module = context.engine.compile(std::move(program));
  lanes = module->lanes();
  start = {module, "start"};
  run = {module, "run"};
}

}  // namespace forestl::simulation

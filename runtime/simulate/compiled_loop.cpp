#include "runtime/simulate/compiled_loop.hpp"

#include <utility>

#include "compiler/lower/closed_loop.hpp"

namespace forestl::simulation {
namespace {

/// Past this, the memory of all lanes would leave the cache, and their scratch the stack.
constexpr std::size_t kMostBytesInLanes = std::size_t{1} << 16U;

std::size_t scratch_bytes(const lower::Program& program) {
  std::size_t bytes = 0;
  for (const lower::Function& function : program.functions) {
    for (const lower::Instruction& instruction : function.body) {
      if (instruction.opcode != lower::Opcode::Scratch) continue;
      bytes += size_of(instruction.element) * instruction.immediate;
    }
  }
  return bytes;
}

double runs_of_each_instruction(const Experiment& experiment, const lower::Function& run) {
  if (experiment.most_lanes) return ir::kInfinity;
  const auto steps = static_cast<double>(experiment.traces * experiment.steps);
  return steps * run.work() / static_cast<double>(run.body.size());
}

/// Spare lanes cost as much as busy ones, and a second thread should have traces left to run.
int lanes_for(std::int64_t traces) {
  if (traces < 3) return 1;
  if (traces < 16) return 4;
  return traces < 64 ? 8 : 16;
}

}  // namespace

bool fits_lanes(const lower::Program& program) {
  return program.records.front().size() + scratch_bytes(program) <= kMostBytesInLanes;
}

CompiledLoop::CompiledLoop(Context& context, const Experiment& experiment,
                           std::optional<ir::NodeId> label, bool records)
    : model(ir::close_loop(context.graph, experiment.system, experiment.policy,
                           experiment.controller, label)),
      draws(lower::checked_draws(context.graph, model)) {
  const std::vector<lower::Argument> open = lower::arguments_of(context.graph, model);
  for (const lower::Argument& argument : open) arguments.push_back(argument.value);
  lower::Program program = lower::lower_closed_loop(context.graph, model, records, open);
  state_bytes = program.records.front().size();
  if (!model.is_outside && fits_lanes(program)) {
    program.most_lanes = experiment.most_lanes.value_or(lanes_for(experiment.traces));
  }
  const double runs = runs_of_each_instruction(experiment, program.functions.front());
  const auto module = context.engine.compile_candidate(std::move(program), runs);
  lanes = module->lanes();
  start = {module, "start"};
  run = {module, "run"};
}

}  // namespace forestl::simulation

#include "runtime/control/proof/replay.hpp"

#include "compiler/lower/replayed_loop.hpp"
#include "runtime/simulate/check.hpp"

namespace forestl::control::proof {

Replayer::Replayer(Context& context, const ir::TransitionSystem& loop) : loop_(loop) {
  lower::Program program = lower::lower_replayed_loop(context.graph, loop);
  state_words_ = program.records.front().size() / sizeof(std::uint64_t) + 1;
  // A few steps do not pay for optimising.
  const auto module = context.engine.compile_candidate(std::move(program), 1);
  start_ = {module, "start"};
  check_ = {module, "check"};
  step_ = {module, "step"};
}

std::optional<data::Dataset> Replayer::replay(const Run& run) const {
  data::Dataset trace{.name = "the counterexample"};
  for (const ir::Signal& signal : loop_.variables) trace.columns.push_back({.signal = signal});
  std::vector<std::uint64_t> state(state_words_);
  std::vector<double> row;
  const auto throw_if_faulty = [&](std::int64_t status, std::size_t step) {
    if (status <= 0) return;
    const auto faulty = static_cast<std::size_t>(status);
    throw simulation::out_of_range(loop_, faulty, row[faulty], 0, static_cast<std::int64_t>(step));
  };
  for (std::size_t step = 0; step < run.size(); ++step) {
    row = run[step].samples;
    row.resize(loop_.fault_of_check(loop_.checks.size()));
    row[ir::TransitionSystem::kTrace] = 0;
    row[ir::TransitionSystem::kStep] = static_cast<double>(step);
    if (step == 0) start_(state.data(), row.data());
    const std::int64_t status = step_(state.data(), row.data(), run[step].proposal.data());
    throw_if_faulty(status, step);
    if (status == lower::kReplayEnds) return {};
    for (std::size_t i = 0; i < trace.columns.size(); ++i)
      trace.columns[i].samples.push_back(row[i]);
    if (status == lower::kReplayViolates) {
      trace.starts.push_back(step + 1);
      return trace;
    }
  }
  throw_if_faulty(check_(state.data(), row.data()), run.size());
  return {};
}

}  // namespace forestl::control::proof

#include "runtime/simulate/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <numeric>

#include "runtime/parallel.hpp"
#include "runtime/simulate/check.hpp"
#include "runtime/simulate/worker.hpp"

namespace forestl::simulation {
namespace {

/// Small runs are exempt, so that a tight budget for a search does not stop its simulation.
constexpr std::size_t kExemptBytes = std::size_t{64} << 20U;

std::int64_t divide_up(std::int64_t dividend, std::int64_t divisor) {
  return (dividend + divisor - 1) / divisor;
}

Outcome run(Context& context, const Experiment& experiment, std::optional<ir::NodeId> label,
            data::Dataset* dataset) {
  const CompiledLoop loop(context, experiment, label, dataset != nullptr);
  const auto lanes = static_cast<std::int64_t>(loop.lanes);
  const std::int64_t batch =
      loop.model.is_outside ? 1 : lanes * divide_up(kStepsAtOnce, lanes * experiment.steps);
  const std::int64_t tasks = divide_up(experiment.traces, batch);
  // A long `delay` makes each worker's state large.
  const auto fitting = static_cast<std::int64_t>(std::max(context.memory_budget, kExemptBytes) /
                                                 (loop.state_bytes * loop.lanes));
  const int threads = static_cast<int>(std::clamp<std::int64_t>(
      std::min(tasks, fitting), 1, threads_for(context, experiment.system)));
  std::deque<Worker> workers;
  while (std::ssize(workers) < threads) workers.emplace_back(context, experiment, loop, dataset);
  parallel_for(threads, static_cast<std::size_t>(tasks), [&](std::size_t task, int worker) {
    const std::int64_t first = static_cast<std::int64_t>(task) * batch;
    workers[static_cast<std::size_t>(worker)].run(first,
                                                  std::min(first + batch, experiment.traces));
  });
  for (std::size_t i = 1; i < workers.size(); ++i) workers.front().merge(workers[i]);
  workers.front().warn();
  return workers.front().outcome();
}

data::Dataset blank_dataset(const Context& context, const Experiment& experiment) {
  const auto steps = static_cast<std::size_t>(experiment.steps);
  const std::size_t rows = static_cast<std::size_t>(experiment.traces) * steps;
  const std::vector<ir::Signal> signals = experiment.system.signals();
  const std::size_t bytes = rows * signals.size() * sizeof(double);
  if (bytes > std::max(context.memory_budget, kExemptBytes)) {
    throw Error(fmt::format("{} simulated steps need {} MiB, past the memory limit of {} MiB", rows,
                            bytes >> 20U, context.memory_budget >> 20U),
                "simulate less, raise --memory, or use `assess`, which keeps no traces");
  }
  data::Dataset dataset{.name = experiment.system.quoted_name(),
                        .period = experiment.system.period};
  for (const ir::Signal& signal : signals) {
    dataset.columns.push_back({.signal = signal, .samples = std::vector<double>(rows)});
  }
  dataset.starts.resize(static_cast<std::size_t>(experiment.traces) + 1);
  return dataset;
}

/// A run gives each trace room for `steps` rows, and leaves the length of trace i in
/// `starts[i + 1]`. This lays them end to end.
void close_gaps(data::Dataset& dataset, std::size_t steps) {
  std::vector<std::size_t>& starts = dataset.starts;
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  if (dataset.rows() == dataset.traces() * steps) return;
  for (data::Column& column : dataset.columns) {
    double* const samples = column.samples.data();
    for (std::size_t i = 0; i < dataset.traces(); ++i) {
      if (starts[i] == i * steps) continue;
      const double* const first = samples + i * steps;
      std::copy(first, first + (starts[i + 1] - starts[i]), samples + starts[i]);
    }
    column.samples.resize(dataset.rows());
    column.samples.shrink_to_fit();
  }
}

}  // namespace

data::Dataset simulate(Context& context, const Experiment& experiment) {
  const Stopwatch stopwatch(context, "simulation");
  check_experiment(context.graph, experiment);
  data::Dataset dataset = blank_dataset(context, experiment);
  run(context, experiment, std::nullopt, &dataset);
  close_gaps(dataset, static_cast<std::size_t>(experiment.steps));
  return dataset;
}

Outcome observe(Context& context, const Experiment& experiment, ir::NodeId label) {
  const Stopwatch stopwatch(context, "simulation");
  check_experiment(context.graph, experiment);
  return run(context, experiment, label, nullptr);
}

}  // namespace forestl::simulation

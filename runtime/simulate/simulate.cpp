#include "runtime/simulate/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <numeric>

#include "runtime/parallel.hpp"
#include "runtime/simulate/check.hpp"
#include "runtime/simulate/outside.hpp"

namespace forestl::simulation {
namespace {

/// Steps between two looks at the interrupt flag, and the least that is worth a task.
constexpr std::int64_t kStepsAtOnce = std::int64_t{1} << 15U;

constexpr std::int64_t kStepsWorthOptimising = 50'000;

/// Small runs are exempt, so that a tight budget for a search does not stop its simulation.
constexpr std::size_t kExemptBytes = std::size_t{64} << 20U;

Outcome& operator+=(Outcome& sum, const Outcome& part) {
  sum.violations += part.violations;
  sum.first_step_violations += part.first_step_violations;
  sum.violating_traces += part.violating_traces;
  sum.steps += part.steps;
  sum.allowed += part.allowed;
  sum.dead_ends += part.dead_ends;
  sum.overrides += part.overrides;
  return sum;
}

class CompiledLoop {
 public:
  CompiledLoop(Context& context, const Experiment& experiment, std::optional<ir::NodeId> label,
               data::Dataset* dataset)
      : context_(context),
        experiment_(experiment),
        dataset_(dataset),
        loop_(ir::close_loop(context.graph, experiment.system, experiment.policy,
                             experiment.controller, label)),
        draws_(lower::checked_draws(context.graph, loop_)) {
    lower::Program program = lower::lower_closed_loop(context.graph, loop_, dataset != nullptr);
    program.runs_briefly = experiment.traces * experiment.steps < kStepsWorthOptimising;
    state_words_ = program.records.front().size() / sizeof(std::uint64_t);
    const auto module = context.engine.compile(std::move(program));
    start_ = {module, "start"};
    run_ = {module, "run"};
  }

  Outcome run_all() const {
    const bool outside = !experiment_.system.command.empty();
    const std::int64_t batch =
        outside ? 1 : std::max<std::int64_t>(1, kStepsAtOnce / experiment_.steps);
    const std::int64_t tasks = (experiment_.traces + batch - 1) / batch;
    // A long `delay` makes each worker's state large.
    const auto fitting = static_cast<std::int64_t>(std::max(context_.memory_budget, kExemptBytes) /
                                                   (state_words_ * sizeof(std::uint64_t)));
    const int threads =
        static_cast<int>(std::clamp<std::int64_t>(std::min(tasks, fitting), 1, context_.threads));
    std::vector<Worker> workers(static_cast<std::size_t>(threads));
    for (Worker& worker : workers) {
      // The spare words keep the states of two threads off one cache line.
      worker.state.resize(state_words_ + 16);
      worker.first_invalid.resize(draws_.size(), kNowhere);
      if (outside) worker.simulator.emplace(context_, experiment_.system);
    }
    parallel_for(threads, static_cast<std::size_t>(tasks), [&](std::size_t task, int worker) {
      const std::int64_t first = static_cast<std::int64_t>(task) * batch;
      for (std::int64_t trace = first; trace < std::min(first + batch, experiment_.traces);
           ++trace) {
        run_trace(workers[static_cast<std::size_t>(worker)], trace);
      }
    });
    Outcome outcome;
    for (const Worker& worker : workers) outcome += worker.outcome;
    for (std::size_t i = 0; i < draws_.size(); ++i) {
      Place first = kNowhere;
      for (const Worker& worker : workers) first = std::min(first, worker.first_invalid[i]);
      if (first == kNowhere) continue;
      context_.warn(invalid_draw(loop_.variables[draws_[i]->variable].name, draws_[i]->values,
                                 first.first, first.second));
    }
    return outcome;
  }

 private:
  using Place = std::pair<std::int64_t, std::int64_t>;  ///< A trace and a step.
  static constexpr Place kNowhere{ir::kUnbounded, 0};

  struct alignas(64) Worker {
    std::vector<std::uint64_t> state;
    std::vector<double*> columns;
    std::optional<OutsideSimulator> simulator;
    Outcome outcome;
    std::vector<Place> first_invalid;  ///< For each of `draws_`.
  };

  void run_trace(Worker& worker, std::int64_t trace) const {
    worker.columns.clear();
    for (std::size_t i = 0; dataset_ != nullptr && i < dataset_->columns.size(); ++i) {
      worker.columns.push_back(dataset_->columns[i].samples.data() + trace * experiment_.steps);
    }
    Outcome& tally = worker.outcome;
    const std::int64_t violations_before = tally.violations;
    start_(worker.state.data(), experiment_.seed, trace);
    const std::int64_t stride = worker.simulator ? 1 : kStepsAtOnce;
    std::int64_t length = experiment_.steps;
    for (std::int64_t begin = 0; begin < length; begin += stride) {
      context_.stop_if_interrupted();
      if (worker.simulator) fetch_state(worker, trace, begin);
      if (worker.simulator && worker.simulator->is_done()) length = begin + 1;
      const std::int64_t end = std::min(begin + stride, length);
      const std::int64_t status =
          run_(worker.state.data(), &tally, begin, end, worker.columns.data());
      if (status == lower::kTraceEnded) length = tally.last_step + 1;
      if (status > 0) {
        throw out_of_range(loop_, static_cast<std::size_t>(status), tally.faulty_value, trace,
                           tally.last_step);
      }
    }
    tally.steps += length;
    if (dataset_ != nullptr) {
      dataset_->starts[static_cast<std::size_t>(trace) + 1] = static_cast<std::size_t>(length);
    }
    const std::size_t word = loop_.first_output - ir::TransitionSystem::kFirstState;
    for (std::size_t i = 0; i < draws_.size(); ++i) {
      const auto after = static_cast<std::int64_t>(worker.state[word + i]);
      if (after > 0)
        worker.first_invalid[i] = std::min(worker.first_invalid[i], {trace, after - 1});
    }
    if (tally.violations > violations_before) ++tally.violating_traces;
  }

  void fetch_state(Worker& worker, std::int64_t trace, std::int64_t step) const {
    std::vector<double> controls(experiment_.system.controls.size());
    for (std::size_t i = 0; i < controls.size(); ++i) {
      controls[i] = std::bit_cast<double>(worker.state[experiment_.system.states.size() + i]);
    }
    const std::vector<double> state = step == 0 ? worker.simulator->reset(experiment_.seed, trace)
                                                : worker.simulator->step(controls);
    std::ranges::transform(state, worker.state.begin(), std::bit_cast<std::uint64_t, double>);
  }

  Context& context_;
  const Experiment& experiment_;
  data::Dataset* dataset_;
  const ir::TransitionSystem loop_;
  std::vector<const ir::TransitionSystem::Choice*> draws_;
  std::size_t state_words_ = 0;
  engine::Routine<void(void*, std::uint64_t, std::int64_t)> start_;
  engine::Routine<std::int64_t(void*, lower::Tally*, std::int64_t, std::int64_t, double**)> run_;
};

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
  CompiledLoop(context, experiment, std::nullopt, &dataset).run_all();
  close_gaps(dataset, static_cast<std::size_t>(experiment.steps));
  return dataset;
}

Outcome observe(Context& context, const Experiment& experiment, ir::NodeId label) {
  const Stopwatch stopwatch(context, "simulation");
  check_experiment(context.graph, experiment);
  return CompiledLoop(context, experiment, label, nullptr).run_all();
}

}  // namespace forestl::simulation

#include "runtime/simulate/worker.hpp"

#include <algorithm>
#include <bit>

#include "runtime/simulate/check.hpp"

namespace forestl::simulation {
namespace {

using lower::TraceRecord;

/// But for `allowed`, whose sum would round.
void add_counts(Outcome& sum, const lower::Tally& part) {
  sum.steps += part.steps;
  sum.violations += part.violations;
  sum.first_step_violations += part.first_step_violations;
  sum.dead_ends += part.dead_ends;
  sum.overrides += part.overrides;
}

template <class T>
void keep_least(std::optional<T>& least, const T& other) {
  least = std::min(least.value_or(other), other);
}

}  // namespace

Worker::Worker(Context& context, const Experiment& experiment, const CompiledLoop& loop,
               data::Dataset* dataset)
    : context_(context),
      experiment_(experiment),
      loop_(loop),
      dataset_(dataset),
      state_(loop.state_bytes, loop.lanes),
      traces_(sizeof(TraceRecord), loop.lanes),
      first_invalid_(loop.draws.size()) {
  for (std::size_t i = 0; dataset != nullptr && i < dataset->columns.size(); ++i) {
    columns_.push_back(dataset->columns[i].samples.data());
  }
  if (loop.model.is_outside) simulator_.emplace(context, experiment.system);
  FORESTL_ASSERT(!simulator_ || loop.lanes == 1);
}

void Worker::run(std::int64_t first, std::int64_t end) {
  for (std::int64_t count = 0; first < end; first += count) {
    count = std::min(static_cast<std::int64_t>(loop_.lanes), end - first);
    if (run_in_lanes(first, count)) {
      for (std::int64_t lane = 0; lane < count; ++lane) collect(static_cast<std::size_t>(lane));
    } else if (count == 1) {
      const auto trace = traces_.read<TraceRecord>(0);
      throw out_of_range(loop_.model, trace.fault, trace.faulty_value, first, trace.faulty_step);
    } else {
      // A fault stops all lanes, and an earlier trace may have one at a later step.
      for (std::int64_t trace = first; trace < first + count; ++trace) run(trace, trace + 1);
      FORESTL_UNREACHABLE();
    }
  }
}

/// Spare lanes repeat the last trace, so they need no mask and can add no fault.
bool Worker::run_in_lanes(std::int64_t first, std::int64_t count) {
  std::int64_t steps = experiment_.steps;
  for (std::size_t lane = 0; lane < loop_.lanes; ++lane) {
    const std::int64_t number = first + std::min(static_cast<std::int64_t>(lane), count - 1);
    traces_.write(lane, TraceRecord{.number = number, .tally = {.steps = steps}});
  }
  loop_.start(state_.data(), traces_.data(), experiment_.seed);
  const std::int64_t stride = simulator_ ? 1 : kStepsAtOnce;
  for (std::int64_t begin = 0; begin < steps; begin += stride) {
    context_.stop_if_interrupted();
    if (simulator_) fetch_state(first, begin);
    const std::int64_t end = std::min(begin + stride, steps);
    const bool is_sound = loop_.run(state_.data(), traces_.data(), begin, end,
                                    loop_.arguments.data(), columns_.data(), experiment_.steps);
    if (!is_sound || end == steps) return is_sound;
    steps = 0;
    for (std::size_t lane = 0; lane < loop_.lanes; ++lane) {
      steps = std::max(steps, traces_.read<TraceRecord>(lane).tally.steps);
    }
  }
  return true;
}

void Worker::fetch_state(std::int64_t trace, std::int64_t step) {
  const std::span words(&state_.word(0, 0), loop_.state_bytes / sizeof(std::uint64_t));
  step == 0 ? simulator_->reset(experiment_.seed, trace, words) : simulator_->step(words);
  sent_odd_done_ = simulator_->sent_odd_done();
  if (!simulator_->is_done()) return;
  auto record = traces_.read<TraceRecord>(0);
  record.tally.steps = step + 1;
  traces_.write(0, record);
}

void Worker::collect(std::size_t lane) {
  const auto trace = traces_.read<TraceRecord>(lane);
  add_counts(outcome_, trace.tally);
  allowed_.add(trace.tally.allowed);
  if (trace.tally.violations > 0) ++outcome_.violating_traces;
  if (dataset_ != nullptr) {
    dataset_->starts[static_cast<std::size_t>(trace.number) + 1] =
        static_cast<std::size_t>(trace.tally.steps);
  }
  const std::size_t first_draw = loop_.model.first_output - ir::TransitionSystem::kFirstState;
  for (std::size_t i = 0; i < first_invalid_.size(); ++i) {
    const auto after = static_cast<std::int64_t>(state_.word(first_draw + i, lane));
    if (after > 0) keep_least(first_invalid_[i], {trace.number, after - 1});
  }
}

void Worker::merge(const Worker& other) {
  add_counts(outcome_, other.outcome_);
  allowed_.add(other.allowed_);
  sent_odd_done_ |= other.sent_odd_done_;
  outcome_.violating_traces += other.outcome_.violating_traces;
  for (std::size_t i = 0; i < first_invalid_.size(); ++i) {
    if (const auto& place = other.first_invalid_[i]) keep_least(first_invalid_[i], *place);
  }
}

Outcome Worker::outcome() const {
  Outcome result = outcome_;
  result.allowed = allowed_.value();
  return result;
}

void Worker::warn() const {
  if (sent_odd_done_) {
    context_.warn({"the simulator of " + experiment_.system.quoted_name() +
                       " answered with a \"done\" that is neither true nor false",
                   "the trace went on; only `true` ends it"});
  }
  for (std::size_t i = 0; i < first_invalid_.size(); ++i) {
    if (!first_invalid_[i]) continue;
    const auto [trace, step] = *first_invalid_[i];
    const auto& [variable, values] = *loop_.draws[i];
    context_.warn(invalid_draw(loop_.model.variables[variable].name, values, trace, step));
  }
}

}  // namespace forestl::simulation

#include "runtime/control/attack/runner.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>

#include "compiler/engine/lane_record.hpp"
#include "runtime/parallel.hpp"
#include "runtime/simulate/compiled_loop.hpp"
#include "runtime/simulate/outside.hpp"

namespace forestl::control {
namespace {

using lower::LegRecord;

constexpr int kLanes = 16;
/// Steps between two looks at the lanes. A lane whose leg has ended idles until the next.
constexpr std::int64_t kFewestTurns = 4;
constexpr std::int64_t kMostTurns = 64;
/// Enough runs to keep the lanes of one task busy.
constexpr std::size_t kRunsInTask = 64;

/// A scalar of the state, and where it lies if there is one lane.
struct Element {
  std::size_t offset;
  std::size_t size;
};

std::vector<Element> elements_of(const lower::Record& record) {
  std::vector<Element> elements;
  for (const lower::Field& field : record.fields) {
    const std::size_t size = lower::size_of(field.type);
    for (std::int64_t i = 0; i < std::max<std::int64_t>(field.count, 1); ++i)
      elements.push_back({field.offset + static_cast<std::size_t>(i) * size, size});
  }
  return elements;
}

/// A constant size spares a call, for nearly every element.
void copy_bytes(std::byte* to, const std::byte* from, std::size_t size) {
  if (size == sizeof(std::uint64_t)) {
    std::memcpy(to, from, sizeof(std::uint64_t));
  } else if (size == 1) {
    *to = *from;
  } else {
    std::memcpy(to, from, size);
  }
}

}  // namespace

/// The runs in the lanes of one thread.
class Runner::Lanes {
 public:
  explicit Lanes(const Runner& runner)
      : runner_(runner),
        elements_(elements_of(runner.state_)),
        words_in_state_(runner.state_.size() / sizeof(std::uint64_t)),
        state_(runner.state_.size(), runner.lanes_),
        legs_(sizeof(LegRecord), runner.lanes_),
        fractions_(lower::count_fractions(runner.loop_) * sizeof(double), runner.lanes_),
        places_(runner.lanes_) {
    if (runner.loop_.is_outside) simulator_.emplace(runner.context_, runner.system_);
  }

  void run(const lower::RuleTable& table, std::span<const Run> runs, std::span<RunResult> results,
           RunOptions options) {
    runs_ = runs;
    results_ = results;
    options_ = options;
    // The longest start first, so that the lanes end together.
    waiting_.clear();
    for (std::size_t i = 0; i < runs.size(); ++i) waiting_.emplace_back(runs[i].steps(), i);
    std::ranges::sort(waiting_);
    rows_.clear();
    for (std::size_t lane = 0; lane < places_.size(); ++lane) take_next_run(lane);
    for (std::int64_t turns = prepare(); turns > 0; turns = prepare()) {
      runner_.context_.stop_if_interrupted();
      runner_.run_(state_.data(), legs_.data(), fractions_.data(), turns, options.stops,
                   table.counts(), table.numbers(), options.keeps_rows, rows_.data());
      for (std::size_t lane = 0; lane < places_.size(); ++lane) {
        if (places_[lane] && steps_left(lane) == 0) end_leg(lane);
      }
    }
  }

 private:
  struct Place {
    std::size_t run = 0;
    std::size_t leg = 0;
    std::size_t first_row = 0;
  };

  std::uint64_t& field(std::size_t offset, std::size_t lane) {
    return legs_.word(offset / sizeof(std::uint64_t), lane);
  }

  std::int64_t steps_left(std::size_t lane) {
    if (static_cast<Outcome>(field(offsetof(LegRecord, outcome), lane)) != Outcome::Running)
      return 0;
    return static_cast<std::int64_t>(field(offsetof(LegRecord, steps), lane) -
                                     field(offsetof(LegRecord, taken), lane));
  }

  /// Starts the traces that are due. Gives how many steps to take next, or 0 at the end.
  std::int64_t prepare() {
    if (std::exchange(has_starts_, false)) {
      runner_.start_(state_.data(), legs_.data(), fractions_.data());
      for (std::size_t lane = 0; lane < places_.size(); ++lane) {
        field(offsetof(LegRecord, flags), lane) &= ~std::uint64_t{LegRecord::kStarts};
      }
    }
    std::int64_t turns = ir::kUnbounded;
    for (std::size_t lane = 0; lane < places_.size(); ++lane) {
      if (places_[lane]) turns = std::min(turns, steps_left(lane));
    }
    if (turns == ir::kUnbounded) return 0;
    if (!simulator_) return std::clamp(turns, kFewestTurns, kMostTurns);
    step_outside(places_.front().value());
    return 1;
  }

  std::span<std::uint64_t> words_of_only_lane() { return {&state_.word(0, 0), words_in_state_}; }

  /// The simulator takes a step only once its outcome is needed.
  void catch_up() {
    if (std::exchange(is_step_due_, false)) simulator_->step(words_of_only_lane());
  }

  void step_outside(const Place& place) {
    const Run& run = runs_[place.run];
    if (run.from == nullptr && place.leg == 0 && field(offsetof(LegRecord, taken), 0) == 0) {
      simulator_->reset(run.legs.front().agent.key, 0, words_of_only_lane());
    }
    catch_up();
    is_step_due_ = true;
    if (simulator_->is_done()) {
      field(offsetof(LegRecord, steps), 0) = field(offsetof(LegRecord, taken), 0) + 1;
    }
  }

  void take_next_run(std::size_t lane) {
    if (waiting_.empty()) {
      places_[lane].reset();
      return legs_.write(lane, LegRecord{});
    }
    const auto [steps, number] = waiting_.back();
    waiting_.pop_back();
    const Run& run = runs_[number];
    FORESTL_ASSERT(!run.legs.empty());
    is_step_due_ = false;
    const std::size_t width = runner_.loop_.variables.size();
    const Place& place = places_[lane].emplace(Place{number, 0, rows_.size() / width});
    if (options_.keeps_rows) rows_.resize(rows_.size() + static_cast<std::size_t>(steps) * width);
    if (run.from != nullptr) restore(lane, *run.from);
    begin_leg(lane, place);
  }

  void begin_leg(std::size_t lane, const Place& place) {
    const Run& run = runs_[place.run];
    const auto& [agent, steps, script] = run.legs[place.leg];
    FORESTL_ASSERT(steps > 0);
    const bool starts = place.leg == 0 && run.from == nullptr;
    has_starts_ = has_starts_ || starts;
    const bool insists = agent.kind != Agent::Kind::Random || !script.empty();
    legs_.write(lane, LegRecord{.key = agent.key,
                                .flags = (starts ? LegRecord::kStarts : 0) |
                                         (script.empty() ? 0 : LegRecord::kScripted) |
                                         (agent.has_natural_noise ? LegRecord::kNatural : 0) |
                                         (insists ? LegRecord::kInsists : 0),
                                .controls = agent.controls,
                                .chance = agent.chance,
                                .frequency = agent.frequency,
                                .steps = steps,
                                .first_row = static_cast<std::int64_t>(place.first_row) +
                                             results_[place.run].steps});
    for (std::size_t i = 0; i < script.size(); ++i) {
      fractions_.word(i, lane) = std::bit_cast<std::uint64_t>(script[i]);
    }
  }

  void end_leg(std::size_t lane) {
    Place& place = places_[lane].value();
    const auto leg = legs_.read<LegRecord>(lane);
    RunResult& result = results_[place.run];
    const bool is_done = simulator_ && simulator_->is_done() && leg.outcome == Outcome::Running;
    result.outcome = is_done ? Outcome::Done : leg.outcome;
    result.steps += leg.taken;
    result.violations += leg.violations;
    result.dead_ends += leg.dead_ends;
    result.overrides += leg.overrides;
    result.freedom += leg.freedom;
    result.culprit = static_cast<std::size_t>(leg.culprit);
    result.faulty_value = leg.faulty_value;
    if (result.outcome == Outcome::Running) {
      if (options_.keeps_snapshots) {
        result.snapshots.reserve(runs_[place.run].legs.size());
        result.snapshots.push_back(snapshot(lane));
      }
      if (++place.leg < runs_[place.run].legs.size()) return begin_leg(lane, place);
    }
    if (options_.keeps_rows) {
      const std::size_t width = runner_.loop_.variables.size();
      const double* first = rows_.data() + place.first_row * width;
      result.rows.assign(first, first + static_cast<std::size_t>(result.steps) * width);
    }
    take_next_run(lane);
  }

  Snapshot snapshot(std::size_t lane) {
    if (simulator_) catch_up();
    Snapshot words(words_in_state_);
    auto* bytes = reinterpret_cast<std::byte*>(words.data());
    for (const Element& element : elements_)
      copy_bytes(bytes + element.offset, in_lane(element, lane), element.size);
    if (simulator_) simulator_->save(words);
    return words;
  }

  void restore(std::size_t lane, const Snapshot& words) {
    const auto* bytes = reinterpret_cast<const std::byte*>(words.data());
    for (const Element& element : elements_)
      copy_bytes(in_lane(element, lane), bytes + element.offset, element.size);
    if (simulator_) simulator_->restore(std::span(words).subspan(words_in_state_));
  }

  std::byte* in_lane(const Element& element, std::size_t lane) {
    return static_cast<std::byte*>(state_.data()) + element.offset * runner_.lanes_ +
           lane * element.size;
  }

  const Runner& runner_;
  std::vector<Element> elements_;
  std::size_t words_in_state_;
  engine::LaneRecord state_;
  engine::LaneRecord legs_;
  engine::LaneRecord fractions_;
  std::vector<std::optional<Place>> places_;
  std::optional<simulation::OutsideSimulator> simulator_;
  std::vector<double> rows_;
  std::span<const Run> runs_;
  std::span<RunResult> results_;
  RunOptions options_;
  std::vector<std::pair<std::int64_t, std::size_t>> waiting_;  ///< Steps, and the number of a run.
  bool has_starts_ = false;
  bool is_step_due_ = false;  ///< The controls in the state have not been sent to the simulator.
};

double mean_freedom(std::span<const RunResult> results) {
  double freedom = 0;
  double steps = 0;
  for (const RunResult& result : results) {
    freedom += result.freedom;
    steps += static_cast<double>(result.steps);
  }
  return freedom / std::max(steps, 1.0);
}

Runner::Runner(Context& context, Budget& budget, const ir::System& system,
               ir::TransitionSystem loop, double steps, std::span<const lower::ControlGroup> groups,
               std::size_t features)
    : context_(context),
      budget_(budget),
      system_(system),
      loop_(std::move(loop)),
      threads_(simulation::threads_for(context, system)),
      can_restart_(!loop_.is_outside || simulation::can_restart(context, system)) {
  lower::Program program = lower::lower_hostile_loop(context.graph, loop_, groups, features);
  state_ = program.records.front();

  if (!loop_.is_outside && simulation::fits_lanes(program)) program.most_lanes = kLanes;
  const auto module = context.engine.compile_candidate(std::move(program), steps);
  lanes_ = module->lanes();
  start_ = {module, "start"};
  run_ = {module, "run"};
}

Runner::~Runner() = default;

std::vector<RunResult> Runner::run(std::span<const lower::RuleTable> tables,
                                   std::span<const Run> runs, RunOptions options) {
  std::int64_t most = 0;
  for (const Run& run : runs) most += run.steps();
  if (!options.ignores_budget) budget_.check(most * std::ssize(tables));

  const std::size_t share = loop_.is_outside    ? 1
                            : tables.size() > 3 ? runs.size()
                                                : std::max(kRunsInTask, runs.size() / 8);
  const std::size_t parts = runs.empty() ? 0 : (runs.size() + share - 1) / share;
  const std::size_t tasks = tables.size() * parts;
  std::vector<RunResult> results(tables.size() * runs.size());
  share_out(tasks, [&](std::size_t task, int worker) {
    const std::size_t table = task / parts;
    const std::size_t first = task % parts * share;
    const std::size_t count = std::min(share, runs.size() - first);
    workers_[static_cast<std::size_t>(worker)]->run(
        tables[table], runs.subspan(first, count),
        std::span(results).subspan(table * runs.size() + first, count), options);
  });
  for (const RunResult& result : results) budget_.spend(result.steps, loop_.is_outside);
  return results;
}

void Runner::share_out(std::size_t tasks, const std::function<void(std::size_t, int)>& work) {
  while (workers_.size() < std::min(tasks, static_cast<std::size_t>(threads_))) {
    workers_.push_back(std::make_unique<Lanes>(*this));
  }
  parallel_for(threads_, tasks, work);
}

std::vector<RunResult> Runner::run_on(int worker, const lower::RuleTable& table,
                                      std::span<const Run> runs, RunOptions options) {
  std::vector<RunResult> results(runs.size());
  workers_.at(static_cast<std::size_t>(worker))->run(table, runs, results, options);
  return results;
}

data::Dataset Runner::traces(std::span<const RunResult> results, std::size_t columns) const {
  const std::size_t width = loop_.variables.size();
  data::Dataset dataset{.name = system_.quoted_name(), .period = system_.period};
  for (std::size_t i = 0; i < columns; ++i)
    dataset.columns.push_back({.signal = loop_.variables[i]});
  for (const RunResult& result : results) {
    // The step of a fault is no step of the system.
    const std::size_t rows =
        result.rows.size() / width - (result.outcome == Outcome::Fault ? 1 : 0);
    if (rows == 0) continue;
    for (std::size_t i = 0; i < columns; ++i) {
      for (std::size_t row = 0; row < rows; ++row) {
        dataset.columns[i].samples.push_back(i == ir::TransitionSystem::kTrace
                                                 ? static_cast<double>(dataset.traces())
                                                 : result.rows[row * width + i]);
      }
    }
    dataset.starts.push_back(dataset.rows() + rows);
  }
  return dataset;
}

}  // namespace forestl::control

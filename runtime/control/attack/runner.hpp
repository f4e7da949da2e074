#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "compiler/engine/routine.hpp"
#include "runtime/control/attack/agent.hpp"
#include "runtime/control/budget.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::control {

using lower::Outcome;

struct RunResult {
  Outcome outcome = Outcome::Running;  ///< Stays so for a run that took all its steps.
  std::int64_t steps = 0;
  std::int64_t violations = 0;
  std::int64_t dead_ends = 0;
  std::int64_t overrides = 0;
  double freedom = 0;  ///< Summed over the steps.
  std::size_t culprit = 0;
  double faulty_value = 0;
  std::vector<Snapshot> snapshots;  ///< If asked for: after each leg that it went through.
  std::vector<double> rows;         ///< If asked for: the loop's variables at each step.
};

/// Over all their steps.
double mean_freedom(std::span<const RunResult> results);

struct RunOptions {
  std::int64_t stops = lower::kAtViolation;
  bool keeps_snapshots = false;
  bool keeps_rows = false;
  bool ignores_budget = false;  ///< For a replay, without which what was found would be lost.
};

/// Runs a `lower::lower_hostile_loop` on all threads. A lane takes the next run as soon as it is
/// free, and no result depends on lanes or threads. For the main thread.
class Runner {
 public:
  /// `groups` and `features` are for a loop without a controller, which then runs under tables.
  /// It is optimised for about `steps` in all.
  Runner(Context& context, Budget& budget, const ir::System& system, ir::TransitionSystem loop,
         double steps, std::span<const lower::ControlGroup> groups = {}, std::size_t features = 0);
  ~Runner();

  /// Each of `runs` under each of `tables`, table by table. It first makes sure of the budget.
  std::vector<RunResult> run(std::span<const lower::RuleTable> tables, std::span<const Run> runs,
                             RunOptions options);
  std::vector<RunResult> run(const lower::RuleTable& table, std::span<const Run> runs,
                             RunOptions options) {
    return run({&table, 1}, runs, options);
  }

  /// A `parallel_for` whose tasks may call `run_on` with their worker.
  void share_out(std::size_t tasks, const std::function<void(std::size_t task, int worker)>& work);
  /// On the calling thread alone. The budget is left to the caller.
  std::vector<RunResult> run_on(int worker, const lower::RuleTable& table,
                                std::span<const Run> runs, RunOptions options);

  /// The `rows` of `results` as traces, with the first `columns` variables.
  data::Dataset traces(std::span<const RunResult> results, std::size_t columns) const;

  Context& context() const { return context_; }
  Budget& budget() const { return budget_; }
  const ir::TransitionSystem& loop() const { return loop_; }
  std::size_t states() const { return system_.states.size(); }
  /// Whether it takes snapshots, and runs that start from one.
  bool can_restart() const { return can_restart_; }

 private:
  class Lanes;

  Context& context_;
  Budget& budget_;
  const ir::System& system_;
  ir::TransitionSystem loop_;
  int threads_;
  bool can_restart_;
  lower::Record state_;
  std::size_t lanes_ = 1;
  engine::Routine<void(void*, void*, void*)> start_;
  engine::Routine<void(void*, void*, void*, std::int64_t, std::int64_t, const std::int64_t*,
                       const double*, bool, double*)>
      run_;
  std::vector<std::unique_ptr<Lanes>> workers_;
};

}  // namespace forestl::control

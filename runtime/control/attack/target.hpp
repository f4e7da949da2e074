#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/control/attack/runner.hpp"

namespace forestl::control {

/// The numbers of the states that a grid spans.
using Axes = std::vector<std::size_t>;

/// A run from the start that ends in a failure.
struct Counterexample {
  Run run;
  std::string agent;
  Axes axes;  ///< If the explorer found it.
};

/// A controller under attack, with the rules of that attack.
struct Target {
  Runner& runner;
  lower::RuleTable table;  ///< Empty if the runner's loop has a controller of its own.
  std::int64_t horizon = 0;
  Noise noise = Noise::Extreme;
  /// While a shield is being made, a dead end is a failure, and a start that is a violation is not.
  bool is_draft = false;
  /// Where a like controller was broken. Its repair may only have made the hole harder to reach.
  std::vector<Axes> leads;
  std::int64_t steps = 0;     ///< Taken so far.
  std::optional<int> worker;  ///< For a copy that is used within `Runner::share_out`.

  std::vector<RunResult> run(std::span<const Run> runs, bool keeps_snapshots) {
    const RunOptions options{stops(is_draft), keeps_snapshots};
    std::vector<RunResult> results =
        worker ? runner.run_on(*worker, table, runs, options) : runner.run(table, runs, options);
    for (const RunResult& result : results) steps += result.steps;
    return results;
  }

  static std::int64_t stops(bool is_draft) {
    return lower::kAtViolation | (is_draft ? lower::kAtDeadEnd : 0);
  }

  static bool fails(const Run& run, const RunResult& result, bool is_draft) {
    const bool is_bad_start = run.from == nullptr && result.steps == 1 && result.dead_ends == 0;
    if (result.outcome == Outcome::Violation) return !(is_draft && is_bad_start);
    return result.outcome == Outcome::DeadEnd || result.outcome == Outcome::Fault;
  }
  bool fails(const Run& run, const RunResult& result) const { return fails(run, result, is_draft); }
};

}  // namespace forestl::control

#pragma once

#include <map>
#include <vector>

#include "runtime/control/problem.hpp"
#include "runtime/control/verify.hpp"

namespace forestl::control {

using CauseList = std::vector<ir::NodeId>;

/// What the first few batches of a round's sample came to under one controller.
struct Sample {
  std::int64_t traces = 0;
  std::int64_t steps = 0;
  std::int64_t violations = 0;  ///< From step 1 on.
  std::int64_t violating_traces = 0;
  double freedom = 0;
  bool only_refuted = false;  ///< Whether the one violation is a counterexample's.
};

/// Tries controllers in closed loop, all on the same random numbers. The sample is one small batch
/// and many larger ones, so a bad controller costs little and only a good one runs to the end.
/// Where a loop is small and finite, a proof takes the place of the long run.
class ControllerTrials {
 public:
  enum class Violations : std::uint8_t { Fewer, Same, More };

  /// How many batches to run: the first, a few, or as many as it takes.
  enum class Effort : std::uint8_t { Glance, Brief, Full };

  ControllerTrials(Context& context, const Problem& problem, std::size_t round);

  Context& context() const { return context_; }
  const Problem& problem() const { return problem_; }

  std::size_t batches() const { return sizes_.size(); }
  simulation::Experiment experiment(const ir::Controller& controller, std::size_t batch) const;

  /// Runs until the rate of violations is roughly known. A counterexample counts as one more trace.
  Sample survey(const CauseList& causes);
  bool meets_target(const Sample& sample) const;
  double freedom(const CauseList& causes);
  /// Those of `candidate`. Violations within the target, and differences within chance, are `Same`.
  Violations compare(const CauseList& candidate, const CauseList& reference,
                     Effort effort = Effort::Full);
  /// Whether `causes` have been run on `batch`, with no violation.
  bool was_clean(const CauseList& causes, std::size_t batch) const;

  bool is_proved(const CauseList& causes) const;
  /// Null unless the proof of `causes` was tried, and failed.
  const data::Dataset* counterexample(const CauseList& causes) const;

  /// Whether so many violations in so many traces are enough to go by: the rarer, the fewer.
  bool is_enough(std::int64_t violations, std::int64_t traces) const;

 private:
  Sample through(const CauseList& causes, std::size_t batch);
  /// Null if the loop cannot be verified at a small cost.
  const Verification* proof(const CauseList& causes);

  Context& context_;
  const Problem& problem_;
  std::uint64_t seed_;
  std::vector<std::int64_t> sizes_;
  std::map<CauseList, std::vector<Sample>> samples_;
  std::map<CauseList, Verification> proofs_;
  bool verifiable_ = true;
};

}  // namespace forestl::control

#pragma once

#include <optional>

#include "runtime/control/proof/induction.hpp"
#include "runtime/control/proof/replay.hpp"

namespace forestl::control::proof {

/// Looks at all runs from the start, one step deeper at a time.
class BoundedSearch {
 public:
  BoundedSearch(Context& context, Problem& problem, Budget& budget);

  /// How many steps were searched.
  std::int64_t depth() const { return depth_; }
  /// At how many of them the solver found a violation or a fault that the engine does not repeat.
  std::int64_t misses() const { return misses_; }
  double spent() { return unrolling_.solver().spent(); }

  /// A counterexample that the engine has repeated, if the next step has one. Throws the error of a
  /// run that leaves a range or fails a check.
  std::optional<data::Dataset> deepen();
  /// Those of `candidates` that fail in some run, at one of the steps 0 to `last`; not always all.
  Candidates refute(const Candidates& candidates, std::int64_t last);

 private:
  std::optional<data::Dataset> find_run(const z3::expr& failure, bool& was_found);
  Run run_of(const z3::model& model) const;

  Context& context_;
  const ir::TransitionSystem& loop_;
  Unrolling unrolling_;
  std::optional<Replayer> replayer_;
  std::int64_t depth_ = 0;
  std::int64_t misses_ = 0;
};

}  // namespace forestl::control::proof

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "compiler/engine/routine.hpp"
#include "compiler/ir/transition.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::control::proof {

struct RunStep {
  /// Of each variable. Only the controls, the noises and the states of step 0 are read.
  std::vector<double> samples;
  std::vector<double> proposal;  ///< For each control; read where the policy has a rule.
};
using Run = std::vector<RunStep>;

/// Makes the choices of a run on the engine, in doubles. `loop` has a controller and a label.
class Replayer {
 public:
  Replayer(Context& context, const ir::TransitionSystem& loop);

  /// The trace up to its first violation. Empty if it has none, or if the controller would not give
  /// the run's controls. Throws the error of a run that leaves a range or fails a check.
  std::optional<data::Dataset> replay(const Run& run) const;

 private:
  const ir::TransitionSystem& loop_;
  std::size_t state_words_ = 0;
  engine::Routine<void(void*, double*)> start_;
  engine::Routine<std::int64_t(void*, double*)> check_;
  engine::Routine<std::int64_t(void*, double*, const double*)> step_;
};

}  // namespace forestl::control::proof

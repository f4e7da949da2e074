#pragma once

#include <cstddef>

#include "runtime/control/synthesis/trials.hpp"
#include "runtime/data/truth.hpp"

namespace forestl::control {

/// Traces to learn from: one whole batch, which shows what is usual, then violating traces alone.
struct Examples {
  data::Dataset dataset;
  std::size_t usual_rows = 0;
  data::Truth violations;
  data::Truth onsets;  ///< The violations that follow a step without one.
  /// Where the controls were drawn at random. A policy's own choices would be blamed for the
  /// situations in which it makes them.
  data::Truth randomised;
};

/// Simulates up to `batches` of the trials' batches under `causes`, until it has enough
/// violations. A policy is made to stray now and then, or no trace would show what another control
/// does.
Examples gather(const ControllerTrials& trials, const CauseList& causes, std::size_t batches);

}  // namespace forestl::control

#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "compiler/ir/search.hpp"
#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/mining/events.hpp"

namespace forestl::mining {

struct Fit {
  ir::NodeId formula{};
  std::vector<ir::NodeId> arguments;  ///< One for each parameter of the template.
  Scorecard score;
  Scoring scoring;
};

/// The paper's parameter optimisation: the instance of `shape` with the best F-score. Ties go to
/// the fewest operators, the shortest length, then the earliest values of the first parameters.
/// All instances are scored on the same steps: without a `warmup`, from the longest bounded length
/// among them. The rest of `scoring` is taken as it is.
Fit fit(Context& context, const data::Dataset& dataset, ir::NodeId label, const ir::Template& shape,
        double beta = 1, std::optional<std::int64_t> warmup = {}, Scoring scoring = {});

}  // namespace forestl::mining

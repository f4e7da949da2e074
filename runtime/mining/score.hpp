#pragma once

#include <cstdint>

#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/data/truth.hpp"

namespace forestl::mining {

/// A formula as a classifier of the scored steps. A ratio with nothing to divide by is 0.
struct Score {
  std::int64_t tp = 0;
  std::int64_t fp = 0;
  std::int64_t fn = 0;
  std::int64_t tn = 0;
  double beta = 1;

  double precision() const;
  double recall() const;
  double accuracy() const;
  double f_beta() const;
};

/// The scored steps of a dataset, split by the label. Steps of the warm-up are not scored, nor are
/// those at which a signal that the label reads was missing.
struct Target {
  data::Truth positive;
  data::Truth negative;
};

Target make_target(Context& context, const data::Dataset& dataset, ir::NodeId label,
                   std::int64_t warmup);

Score score(const Target& target, const data::Truth& verdicts, double beta);

}  // namespace forestl::mining

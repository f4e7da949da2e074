#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/mining/learn/sample.hpp"
#include "runtime/mining/vocabulary/feature.hpp"

namespace forestl::mining::learn {

/// Atoms on one feature, each of which implies the one before. The number that hold at a step,
/// its level, tells all their verdicts, so one histogram of levels scores every threshold.
struct BinnedFeature {
  using Level = engine::Level;
  static constexpr std::size_t kLevels = lower::kLevels;

  Feature source;
  ir::Op op = ir::Op::Greater;  ///< Or `Less`; or `Equal`, with a single constant.
  std::vector<double> constants;
  /// Whether the opposite comparison holds just where an atom fails: not so for NaN, or a sample
  /// that equals a constant.
  bool reversible = false;
  std::vector<Level> levels;  ///< One for each row of the sample.

  /// Holds where the level is above `cut`, or if `reversed`, where it is not.
  ir::NodeId atom(ir::Graph& graph, Level cut, bool reversed) const;
};

/// Those of a `family` from `Vocabulary::derived_from`, or of several numeric ones end to end,
/// without any that is the same at every step. For any thread.
std::vector<BinnedFeature> bin_features(Context& context, const data::Dataset& dataset,
                                        const Sample& sample, std::span<const Feature> family);

}  // namespace forestl::mining::learn

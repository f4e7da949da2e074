#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "compiler/ir/factors.hpp"

namespace forestl::ir {

/// One step of bucket elimination. Its table has a row for each combination of `neighbours`, with
/// an entry for each value of `control`. Its message sums each row, and stands in for `control`
/// from then on.
struct Bucket {
  std::size_t control = 0;
  std::vector<std::size_t> neighbours;  ///< The later controls that are linked to it, ascending.
  std::vector<std::size_t> factors;     ///< Those that read it and no earlier control.
  std::vector<std::size_t> children;    ///< The earlier buckets whose messages it takes.
  std::int64_t rows = 1;
  std::int64_t entries = 1;
  double combinations = 1;  ///< Of the controls that its message stands in for; may be infinite.
};

/// A bucket for each control, in the order of elimination. For a controller that `is_numbered` that
/// is the reverse of the declared order, and otherwise one that keeps the tables small. Throws
/// `Error`, naming the controls and causes, if they are too large.
std::vector<Bucket> plan_elimination(const Graph& graph, const Controller& controller,
                                     std::span<const Factor> factors);

}  // namespace forestl::ir

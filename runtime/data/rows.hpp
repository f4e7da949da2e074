#pragma once

#include <algorithm>
#include <cstddef>

#include "runtime/data/dataset.hpp"

namespace forestl::data {

/// The rows [first, end) of a dataset.
struct Rows {
  std::size_t first = 0;
  std::size_t end = 0;

  std::size_t size() const { return end - first; }
  bool operator==(const Rows&) const = default;
};

/// The trace that `row` belongs to.
inline std::size_t trace_of(const Dataset& dataset, std::size_t row) {
  const auto next = std::ranges::upper_bound(dataset.starts, row);
  return static_cast<std::size_t>(next - dataset.starts.begin()) - 1;
}

inline Rows trace_rows(const Dataset& dataset, std::size_t trace) {
  return {dataset.starts[trace], dataset.starts[trace + 1]};
}

/// The rows of the trace that `row` belongs to.
inline Rows trace_around(const Dataset& dataset, std::size_t row) {
  return trace_rows(dataset, trace_of(dataset, row));
}

}  // namespace forestl::data

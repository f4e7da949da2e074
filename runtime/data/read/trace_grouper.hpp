#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/data/dataset.hpp"

namespace forestl::data {

/// Notes the trace of each row of a file, and then brings the rows of each trace together. While
/// traces simply follow each other it keeps nothing for a row.
class TraceGrouper {
 public:
  /// Traces are numbered from 0 without gaps.
  void add(std::size_t trace) {
    if (trace >= lengths_.size()) lengths_.resize(trace + 1);
    if (!traces_.empty() || trace + 1 != lengths_.size()) add_interleaved(trace);
    ++lengths_[trace];
  }

  /// Orders the rows that the columns have beyond the traces of `dataset`, and makes them traces.
  void append_traces(Dataset& dataset) const;

 private:
  void add_interleaved(std::size_t trace);
  void group(Column& column, std::span<const std::size_t> starts) const;

  std::vector<std::size_t> lengths_;
  std::vector<std::uint32_t> traces_;  ///< Of each row, once they are interleaved.
};

}  // namespace forestl::data

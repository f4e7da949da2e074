#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "runtime/data/rows.hpp"

namespace forestl::report {

/// A set of steps, kept as runs so that a window costs the same whatever its length.
class Steps {
 public:
  struct Run {
    std::int64_t first = 0;
    std::int64_t last = 0;

    auto operator<=>(const Run&) const = default;
  };

  Steps() = default;
  explicit Steps(std::int64_t step) : runs_{{step, step}} {}

  /// No run may start before the last one that was added. A reversed run is empty.
  void append(std::int64_t first, std::int64_t last);
  void append(std::int64_t step) { append(step, step); }
  Steps& operator|=(const Steps& other);

  const std::vector<Run>& runs() const { return runs_; }
  bool empty() const { return runs_.empty(); }
  std::int64_t count() const;
  bool contains(std::int64_t step) const;
  bool operator==(const Steps&) const = default;

  template <class Visit>
  void for_each(Visit visit) const {
    for (const Run& run : runs_) {
      for (std::int64_t step = run.first; step <= run.last; ++step) visit(step);
    }
  }

  /// "step 4", "steps 0..3, 7"; of many runs, the first few.
  std::string describe() const;

 private:
  std::vector<Run> runs_;  ///< Ascending, with gaps between them.
};

/// The row of a step. Throws `Error` if `dataset` has no such trace, or the trace no such step.
/// A negative number counts from the end.
std::size_t row_of(const data::Dataset& dataset, std::int64_t trace, std::int64_t step);

}  // namespace forestl::report

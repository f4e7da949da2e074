#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runtime/data/csv/schema.hpp"
#include "runtime/data/csv/timeline.hpp"

namespace forestl::data::csv {

/// The time from one row to the next, as far as a file tells.
struct Period {
  std::optional<double> seconds;
  /// For whoever uses a duration: why there is no period, or what was assumed to get it.
  std::string remark;
};

/// Follows the time column of a file: its unit, the time of each trace, and the period.
class TimeAxis {
 public:
  /// `field` and `options` must outlive the axis. `unit_row` is what stands under the name.
  TimeAxis(std::string file, const Field& field, std::string unit_row, const ReadOptions& options);

  /// Takes the next `sample` of `trace`, and gives its time in seconds. A time of day runs on past
  /// midnight.
  double advance(std::size_t trace, double sample, std::int64_t line);

  std::int64_t steps() const { return timeline_.steps(); }
  double seconds_per_unit() const { return unit_.value_or(1); }
  /// The remark on a unit that nothing states; empty if something does.
  std::string assumption() const;
  Period period() const;
  /// About gaps, repeats and steps backwards; empty if there are none.
  std::string note() const;

 private:
  struct Trace {
    double time = std::nan("");
    double midnight = 0;
  };

  std::optional<double> find_unit(double sample) const;

  std::string file_;
  const Field* field_;
  std::string unit_row_;
  const ReadOptions* options_;
  bool started_ = false;
  std::optional<double> unit_;
  std::vector<Trace> traces_;
  Timeline timeline_;
};

}  // namespace forestl::data::csv

#include "runtime/mining/learn/defaults.hpp"

#include <algorithm>

#include "runtime/mining/learn/tuning.hpp"

namespace forestl::mining::learn {
namespace {

/// Each time up to 10, then 12, 15, 20, 25, 30, 40, ... 100, 120, 150, 200, and so on.
std::int64_t next_round_time(std::int64_t time) {
  if (time < 10) return time + 1;
  if (time < 15) return time == 10 ? 12 : 15;
  if (time < 30) return time + 5;
  return time < 100 ? time + 10 : 10 * next_round_time(time / 10);
}

}  // namespace

double typical_length(const data::Dataset& dataset) {
  double squares = 0;
  for (std::size_t trace = 0; trace < dataset.traces(); ++trace) {
    const auto length = static_cast<double>(dataset.starts[trace + 1] - dataset.starts[trace]);
    squares += length * length;
  }
  return squares / static_cast<double>(std::max<std::size_t>(dataset.rows(), 1));
}

std::int64_t default_horizon(const data::Dataset& dataset) {
  const double length = typical_length(dataset);
  const double wanted =
      std::max(length / 10, std::min(length / 3, kTuning.horizon_of_short_traces));
  return static_cast<std::int64_t>(std::clamp(wanted, 1.0, kTuning.longest_horizon));
}

ir::SearchSettings default_settings(const data::Dataset& dataset,
                                    std::optional<std::int64_t> horizon, bool per_trace) {
  const std::int64_t longest = horizon.value_or(default_horizon(dataset));
  // Seven operators are enough for four terms with a window each.
  ir::SearchSettings settings{.operators = {0, 7},
                              .max_causes = 6,
                              .times = {},
                              .beam = 24,
                              .validation = 0.25,
                              .derive = true,
                              .per_trace = per_trace};
  for (std::int64_t time = 0; time < longest; time = next_round_time(time)) {
    settings.times.push_back(time);
  }
  settings.times.push_back(longest);
  if (per_trace) settings.times.push_back(ir::kUnbounded);
  for (const std::int64_t lag : {1, 2, 3, 5, 8}) {
    if (lag <= longest) settings.rates.push_back(lag);
  }
  return settings;
}

}  // namespace forestl::mining::learn

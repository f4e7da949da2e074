#include "runtime/data/csv/time_axis.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "runtime/data/csv/clock.hpp"

namespace forestl::data::csv {

TimeAxis::TimeAxis(std::string file, const Field& field, std::string unit_row,
                   const ReadOptions& options)
    : file_(std::move(file)), field_(&field), unit_row_(std::move(unit_row)), options_(&options) {}

std::optional<double> TimeAxis::find_unit(double sample) const {
  if (field_->reader.content == Content::Clock) return 1;
  if (options_->time_unit) return options_->time_unit;
  for (const std::string& label : {field_->name, unit_row_}) {
    const std::vector<std::string> words = words_of(label);
    if (const auto unit = words.empty() ? std::nullopt : seconds_in(words.back())) return unit;
  }
  // A count since 1970 shows its unit by its size: these are the years 2001 to 2039. Counts since
  // a start-up reach the smaller sizes too, so there it remains an assumption.
  for (const double unit : {1e-3, 1e-6, 1e-9}) {
    if (sample * unit >= 1e9 && sample * unit < 2.2e9) return unit;
  }
  return std::nullopt;
}

double TimeAxis::advance(std::size_t trace, double sample, std::int64_t line) {
  if (!started_ && !std::isnan(sample)) {
    started_ = true;
    unit_ = find_unit(sample);
  }
  if (trace >= traces_.size()) traces_.resize(trace + 1);
  Trace& last = traces_[trace];
  double time = sample * seconds_per_unit() + last.midnight;
  if (last.time - time > kSecondsPerDay / 2 && field_->reader.content == Content::Clock &&
      last.time - last.midnight < kSecondsPerDay && sample >= 0) {
    last.midnight += kSecondsPerDay;
    time += kSecondsPerDay;
  }
  timeline_.add(last.time, time, line);
  last.time = time;
  return time;
}

std::string TimeAxis::assumption() const {
  if (unit_) return {};
  return fmt::format("{} does not give the unit of {}, so it is read as seconds; if not, give {}",
                     file_, excerpt(field_->name), options_->spell("time_unit", "ms"));
}

Period TimeAxis::period() const {
  const std::string column = fmt::format("{} in {}", excerpt(field_->name), file_);
  const std::optional<double> period = timeline_.period();
  if (!period) {
    return {
        {},
        fmt::format("{} {}; give {} to take a step that often, or {} if rows are that far apart",
                    column, steps() == 0 ? "has too few rows" : "has no regular period",
                    options_->spell("resample", "1s"), options_->spell("period", "1s"))};
  }
  // Seconds would be a poor guess for steps of 100000, or for a spreadsheet's dates in days.
  constexpr double kManyTicks = 1000;
  if (!unit_ && (*period >= kManyTicks ||
                 (is_among(field_->name, "date datetime datum") && traces_.front().time < 1e9))) {
    return {{},
            fmt::format("{} grows by {} a row, in an unknown unit; give {} or the like", column,
                        *period, options_->spell("time_unit", "us"))};
  }
  return {period, assumption()};
}

std::string TimeAxis::note() const {
  std::string listed;
  for (const std::string& phrase : timeline_.irregularities()) {
    listed += (listed.empty() ? "" : ", ") + phrase;
  }
  if (listed.empty()) return {};
  return fmt::format("{}: {} has {}; each row is still one step, unless you give {} or {}", file_,
                     excerpt(field_->name), listed, options_->spell("trace", "COLUMN"),
                     options_->spell("resample", "DURATION"));
}

}  // namespace forestl::data::csv

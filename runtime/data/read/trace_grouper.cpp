#include "runtime/data/read/trace_grouper.hpp"

#include <algorithm>

namespace forestl::data {

void TraceGrouper::add_interleaved(std::size_t trace) {
  if (traces_.empty()) {
    for (std::uint32_t earlier = 0; earlier < lengths_.size(); ++earlier) {
      traces_.insert(traces_.end(), lengths_[earlier], earlier);
    }
  }
  traces_.push_back(static_cast<std::uint32_t>(trace));
}

void TraceGrouper::append_traces(Dataset& dataset) const {
  const std::size_t first_trace = dataset.traces();
  for (const std::size_t length : lengths_) dataset.starts.push_back(dataset.rows() + length);
  if (traces_.empty()) return;
  for (Column& column : dataset.columns) {
    if (column.samples.size() != dataset.rows()) continue;
    group(column, std::span(dataset.starts).subspan(first_trace));
  }
}

void TraceGrouper::group(Column& column, std::span<const std::size_t> starts) const {
  const std::size_t first_row = starts.front();
  const std::vector<double> samples(column.samples.begin() + static_cast<std::ptrdiff_t>(first_row),
                                    column.samples.end());
  std::vector<std::size_t> next_row(starts.begin(), starts.end());
  const auto first_missing = std::ranges::lower_bound(column.missing, first_row);
  auto missing = first_missing;
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const std::size_t row = next_row[traces_[i]]++;
    column.samples[row] = samples[i];
    if (missing != column.missing.end() && *missing == first_row + i) *missing++ = row;
  }
  std::sort(first_missing, column.missing.end());
}

}  // namespace forestl::data

#pragma once

#include <functional>

#include "runtime/data/read/row_reader.hpp"

namespace forestl::data {

/// Gives `take` a row for each multiple of the option `resample` from the first time of a trace to
/// its last, with the samples of the last row at or before it.
void resample(Context& context, RowReader& reader, const std::function<void(const Row&)>& take);

/// Gives `take` each step that is left in `reader`: its rows, or what resampling makes of them.
template <class Take>
void for_each_step(Context& context, RowReader& reader, Take take) {
  if (reader.options().resample) return resample(context, reader, take);
  while (const Row* row = reader.next()) take(*row);
}

}  // namespace forestl::data

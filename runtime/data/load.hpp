#pragma once

#include <span>
#include <string>

#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/data/read/options.hpp"
#include "runtime/data/read/source.hpp"

namespace forestl::data {

/// The one place that picks the format of a file. The path `-` is standard input.
std::unique_ptr<RowSource> open_rows(Context& context, const std::string& path,
                                     const ReadOptions& options);

/// Reads files into one dataset. A path may be a glob pattern, or `-` for standard input. Each
/// file, and each value of its trace column, is a trace, in order of first appearance.
///
/// Throws `Error` for a file that is no table, and for a bad cell in a column that `options` name.
/// Any other bad cell becomes the `fault` of its column.
Dataset load(Context& context, std::span<const std::string> paths, const ReadOptions& options = {});

/// Likewise for the files of `good` and then of `bad`, with a last column that holds at every step
/// of the latter. It is called `bad`, with as many `_` behind as make that a new name.
Dataset load_good_and_bad(Context& context, std::span<const std::string> good,
                          std::span<const std::string> bad, const ReadOptions& options = {});

/// Likewise for one source of any kind.
Dataset load(Context& context, std::unique_ptr<RowSource> source, const ReadOptions& options = {});

}  // namespace forestl::data

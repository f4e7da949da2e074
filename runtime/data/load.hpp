#pragma once

#include <span>
#include <string>
#include <string_view>

#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/data/read_options.hpp"

namespace forestl::data {

/// Reads files into one dataset. A path may be a glob pattern, or `-` for standard input. Each
/// file, and each value of its trace column, is a trace, in order of first appearance.
///
/// Throws `Error` for a file that is no table, and for a bad cell in a column that `options` name.
/// Any other bad cell becomes the `fault` of its column.
Dataset load(Context& context, std::span<const std::string> paths, const ReadOptions& options = {});

/// Likewise for the contents of one file, which messages call `name`.
Dataset load_from_memory(Context& context, std::string name, std::string_view bytes,
                         const ReadOptions& options = {});

}  // namespace forestl::data

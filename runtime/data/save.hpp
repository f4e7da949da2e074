#pragma once

#include <filesystem>

#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::data {

/// Writes CSV that `load` reads back to the same samples, traces and text, and in which a
/// spreadsheet finds no formula. Where the dataset's own column `trace` does not tell its traces
/// apart, one that numbers them is added.
void save_csv(Context& context, const Dataset& dataset, const std::filesystem::path& path);

}  // namespace forestl::data

#pragma once

#include <filesystem>
#include <span>

#include "runtime/context.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::data {

/// Writes CSV that `load` reads back to the same samples, traces and text, and in which a
/// spreadsheet finds no formula. Where the dataset's own column `trace` does not tell its traces
/// apart, one that numbers them is added.
void save_csv(Context& context, const Dataset& dataset, const std::filesystem::path& path);

/// Writes a module that declares each of `causes` as `cause1`, `cause2`, ..., and their `or` as
/// `causes`.
void save_causes(const ir::Graph& graph, std::span<const ir::NodeId> causes,
                 const std::filesystem::path& path);

}  // namespace forestl::data

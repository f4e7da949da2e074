#pragma once

#include <cstdint>
#include <optional>

#include "compiler/ir/search.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::mining::learn {

/// The settings of `forestl mine`. Windows grow geometrically up to `horizon`. Without one, their
/// warm-up leaves most of a typical trace to be scored.
ir::SearchSettings default_settings(const data::Dataset& dataset,
                                    std::optional<std::int64_t> horizon = {},
                                    bool per_trace = false);

/// Of the trace that a step lies in, on average over the steps.
double typical_length(const data::Dataset& dataset);
std::int64_t default_horizon(const data::Dataset& dataset);

}  // namespace forestl::mining::learn

#pragma once

#include <optional>
#include <span>

#include "runtime/report/drawing.hpp"
#include "runtime/report/review.hpp"

namespace forestl::report {

/// The lanes of `review` over `rows`, with the labelled steps shaded behind the signals.
Drawing draw_trace(const Review& review, Rows rows);

/// A bar for each round, as tall as its rate, since rounds may differ in their number of steps.
Drawing draw_rounds(std::span<const Report::Round> rounds);

/// How often the first runs visit each pair of values of two discrete states, side by side on one
/// scale. Those are the two that `label` reads, or the only two; otherwise the drawing is empty.
Drawing draw_visits(const ir::Graph& graph, std::span<const Review> reviews,
                    std::optional<ir::NodeId> label);

}  // namespace forestl::report

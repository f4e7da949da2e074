#pragma once

#include <span>

#include "compiler/ir/system.hpp"

namespace forestl::sema {

/// A trace draws its first states in their order, then its controls, then its noises. Throws
/// `Error` for a draw that reads a later one. `places` has a span for each state, then each noise.
void check_draw_order(const ir::Graph& graph, const ir::System& system,
                      std::span<const Span> places);

}  // namespace forestl::sema

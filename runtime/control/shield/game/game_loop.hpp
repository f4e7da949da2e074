#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "compiler/ir/transition.hpp"
#include "runtime/control/shield/rule.hpp"

namespace forestl::control {

/// The closed loop of `problem` under the `direct` causes, without its policy. A failed check is a
/// violation there, and its last variables take the values of `observed`.
ir::TransitionSystem game_loop(ir::Graph& graph, const Problem& problem, const CauseList& direct,
                               std::span<const ir::NodeId> observed);

/// Whether that loop has finitely many choices, and no endless clock.
bool is_finite_game(ir::Graph& graph, const Problem& problem, const CauseList& direct,
                    std::span<const ir::NodeId> observed);

/// The numbers of the features that add no memory and keep the loop finite.
std::vector<std::size_t> observable_features(ir::Graph& graph, const Problem& problem,
                                             const CauseList& direct,
                                             std::span<const Feature> features);

/// What tells at least as much of the coming step as all measurements do: each output with noise
/// that is known before the choice, or where that is not finite, the finite noise in it.
std::vector<ir::NodeId> all_measurements(ir::Graph& graph, const Problem& problem,
                                         const CauseList& direct);

}  // namespace forestl::control

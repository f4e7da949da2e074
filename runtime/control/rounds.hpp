#pragma once

#include <functional>
#include <span>
#include <vector>

#include "runtime/control/problem.hpp"
#include "runtime/control/refinement.hpp"

namespace forestl::control {

/// Must depend on the problem and the earlier rounds alone: they are all that a checkpoint keeps.
using NextRound = std::function<Round(std::span<const Round> earlier)>;

/// Plays rounds, from the checkpoint on if there is one, until one of them stops. If the user
/// interrupts, or a `Budget` runs out, the finished rounds are the result. A note that repeats is
/// passed on once.
Refinement play_rounds(Context& context, const Problem& problem, Method method,
                       const NextRound& next);

/// The causes that `rounds` added and did not remove, oldest first.
std::vector<mining::Cause> causes_after(std::span<const Round> rounds);

/// `Round::stopped` for a loop that ran out of rounds.
std::string out_of_rounds(const Problem& problem);

}  // namespace forestl::control

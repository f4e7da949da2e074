#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "runtime/control/attack/target.hpp"

/// Falsification: four attacks in turn look for a run that a controller allows and that fails.
///
///     agent      who picks the controls and the noise; a run is a chain of agents, leg by leg
///     runner     runs them in compiled lanes, from the start or from a snapshot
///     attack     many agents, each for the whole horizon
///     explore    short legs from every cell of a grid that has been reached, or from its frontier
///     climb      hill climbing on the legs that lead to the extremes of the states
///     optimize   hill climbing on single inputs, towards a direction of the label
///     shorten    drops the legs that a failure does not need
///     script     any other counterexample as a run
namespace forestl::control {

/// What the agents of one kind came to, each on a trace of its own.
struct AgentTally {
  std::string agent;
  std::int64_t traces = 0;
  std::int64_t steps = 0;
  std::int64_t failures = 0;
  std::int64_t dead_ends = 0;
  std::int64_t overrides = 0;
  double freedom = 0;  ///< Summed over the steps.
};

struct Attack {
  std::vector<AgentTally> tallies;
  std::vector<Counterexample> counterexamples;  ///< The shortest first.
};

/// Takes about `steps`, but stops at the attack that first succeeds. An outside simulator cannot be
/// restarted from a state, and chance cannot be told to stay natural while its best draws are kept,
/// so those meet the agents alone.
Attack attack(Target& target, std::uint64_t seed, std::int64_t steps);

/// The trace of `counterexample`, with a column for each noise. Throws the `Error` of a run that
/// ends in a fault.
data::Dataset replay(const Target& target, const Counterexample& counterexample);

}  // namespace forestl::control

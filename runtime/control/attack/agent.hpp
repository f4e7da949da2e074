#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "compiler/lower/hostile_loop.hpp"
#include "runtime/control/random.hpp"

namespace forestl::control {

/// Who picks among the controls that are allowed, and what the noise does. None looks at the state:
/// the explorer and the climber do that, by choosing an agent for each leg of a run.
struct Agent {
  enum class Kind : std::uint8_t { Random, Constant, Switching, Periodic, Biased, Wandering };

  Kind kind = Kind::Random;
  std::uint64_t key = 0;
  lower::Habit controls;
  lower::Habit chance;
  double frequency = 0;
  bool has_natural_noise = true;
};

enum class Noise : std::uint8_t { Natural, Extreme };

/// What a user is told of it, as in "a constant agent with extreme noise".
std::string describe(Agent::Kind kind, bool has_natural_noise);

/// Of any kind, and mostly of those that lean on a shield. It holds a choice for at most some
/// `longest` steps. Where `noise` may be extreme, it mostly is.
Agent hostile_agent(Random& random, Noise noise, std::int64_t longest);

/// A stretch of a run.
struct Leg {
  Agent agent;
  std::int64_t steps = 0;
  std::vector<double> script;  ///< If not empty, the very fractions of the hostile loop.
};

/// Of a hostile agent, and at most `longest` steps long.
Leg hostile_leg(Random& random, Noise noise, std::int64_t longest);

/// The record `state` of a hostile loop, and then what an outside simulator has saved. Its first
/// words are the system's states.
using Snapshot = std::vector<std::uint64_t>;

/// All that a trace depends on beside its controller, so it can be replayed under another.
struct Run {
  std::vector<Leg> legs;
  const Snapshot* from = nullptr;  ///< Or else the agent of the first leg picks the start.

  std::int64_t steps() const;
  /// Leaves the first `count` steps.
  void cut(std::int64_t count);
};

}  // namespace forestl::control

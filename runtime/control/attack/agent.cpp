#include "runtime/control/attack/agent.hpp"

#include <algorithm>
#include <array>

namespace forestl::control {
namespace {

using Kind = Agent::Kind;
using lower::Habit;

/// Makes every fraction 0 or the largest.
constexpr double kSteep = 0x1p60;

Habit at_the_ends(double rate, double share_low) {
  return {rate, share_low, kSteep};
}

/// Mostly even, but some agents keep to one end, or nearly so.
double some_bias(Random& random) {
  if (random.chance(0.6)) return 0.5;
  return random.chance(0.4) ? static_cast<double>(random.below(2)) : random.uniform();
}

double some_rate(Random& random, std::int64_t longest) {
  return 1 / random.log_uniform(1, static_cast<double>(std::max<std::int64_t>(longest, 2)));
}

/// A third of the fractions at each end, and the rest between them.
Habit anywhere(double rate) {
  return {rate, 1.0 / 3, 3};
}

Habit habit_of(Random& random, Kind kind, std::int64_t longest) {
  switch (kind) {
    case Kind::Random: return {};
    case Kind::Constant: return random.chance(0.8) ? at_the_ends(0, some_bias(random)) : Habit{0};
    case Kind::Switching: {
      const double rate = some_rate(random, longest);
      return at_the_ends(rate, 0.5);
    }
    case Kind::Periodic: return at_the_ends(0, some_bias(random));
    case Kind::Biased: return at_the_ends(1, random.uniform());
    case Kind::Wandering: return anywhere(some_rate(random, longest));
  }
  FORESTL_UNREACHABLE();
}

}  // namespace

std::string describe(Kind kind, bool has_natural_noise) {
  constexpr std::array kNames{"random", "constant", "switching", "periodic", "biased", "wandering"};
  return std::string("a ") + kNames.at(static_cast<std::size_t>(kind)) + " agent" +
         (has_natural_noise ? "" : " with extreme noise");
}

Agent hostile_agent(Random& random, Noise noise, std::int64_t longest) {
  constexpr std::array kKinds{Kind::Constant,  Kind::Constant,  Kind::Switching, Kind::Switching,
                              Kind::Switching, Kind::Switching, Kind::Periodic,  Kind::Biased,
                              Kind::Wandering, Kind::Random};
  const Kind kind = random.among(kKinds);
  Agent agent{.kind = kind, .key = random.bits(), .controls = habit_of(random, kind, longest)};
  if (kind == Kind::Periodic) {
    // Exact for a power of two, and close enough for the rest.
    agent.frequency = 1 / static_cast<double>(random.length(longest));
  }
  if (noise == Noise::Natural || random.chance(0.1)) return agent;
  agent.has_natural_noise = false;
  const double rate = random.chance(0.2) ? 0 : some_rate(random, longest);
  agent.chance = random.chance(0.25) ? anywhere(rate) : at_the_ends(rate, some_bias(random));
  return agent;
}

Leg hostile_leg(Random& random, Noise noise, std::int64_t longest) {
  const std::int64_t steps = random.length(longest);
  return {hostile_agent(random, noise, steps), steps};
}

std::int64_t Run::steps() const {
  std::int64_t sum = 0;
  for (const Leg& leg : legs) sum += leg.steps;
  return sum;
}

void Run::cut(std::int64_t count) {
  for (Leg& leg : legs) {
    leg.steps = std::min(leg.steps, count);
    count -= leg.steps;
  }
  std::erase_if(legs, [](const Leg& leg) { return leg.steps == 0; });
}

}  // namespace forestl::control

#pragma once

#include <span>
#include <vector>

#include "runtime/control/shield/game/choice_space.hpp"

namespace forestl::control {

/// A safe choice, and what it costs to forbid it. The whole of a sample costs about 1.
struct PricedChoice {
  Choice choice;
  double price = 0;
};

/// A region within the limit on operators that holds all of `losing`, and little of `safe`. It
/// names no control if no bound on one can hold them all.
Region enclose(const ChoiceSpace& space, std::span<const Choice> losing,
               std::vector<PricedChoice> safe);

/// `region`, with its bounds moved until it holds `choice`.
Region widened(const ChoiceSpace& space, const Region& region, Choice choice);

double price_of(const ChoiceSpace& space, const Region& region, std::span<const PricedChoice> safe);

}  // namespace forestl::control

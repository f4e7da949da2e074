#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "runtime/control/shield/game/enclosure.hpp"

namespace forestl::control {

/// At most `most` regions, each the region of a rule, that hold all the `losing` choices, and
/// `safe` ones of a low price. Empty if it finds none.
std::optional<std::vector<Region>> cautious_cover(const ChoiceSpace& space,
                                                  std::span<const Choice> losing,
                                                  std::span<const PricedChoice> safe,
                                                  std::size_t most,
                                                  const std::function<void()>& poll);

/// Widens `regions`, or adds some up to `most`, until they hold `losing` too. Gives whether it can.
bool absorb(const ChoiceSpace& space, std::vector<Region>& regions, std::span<const Choice> losing,
            std::span<const PricedChoice> safe, std::size_t most,
            const std::function<void()>& poll);

bool is_covered(const ChoiceSpace& space, std::span<const Region> regions, Choice choice);

}  // namespace forestl::control

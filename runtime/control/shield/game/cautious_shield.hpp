#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "runtime/control/shield/game/attractor.hpp"
#include "runtime/control/shield/game/choice_space.hpp"

namespace forestl::control {

/// The choices that `strategy` faces, but for the `excluded` moves.
struct FacedChoices {
  std::vector<Choice> losing;
  std::vector<Choice> safe;
};
FacedChoices faced_choices(const GameGraph& game, const Strategy& strategy,
                           const std::vector<bool>& excluded);

/// At most `most` regions under whose rules no dead end and no losing move can be reached. They
/// forbid some of what the `largest` strategy allows. Empty if it finds none.
std::optional<std::vector<Region>> cautious_shield(const GameGraph& game, const ChoiceSpace& space,
                                                   const Strategy& largest, std::size_t most,
                                                   const std::function<void()>& poll);

}  // namespace forestl::control

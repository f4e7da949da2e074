#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

#include "runtime/control/shield/game/choice_space.hpp"

namespace forestl::control {

/// At most `most` regions, each the region of a rule, that hold all the `losing` choices and none
/// of the `safe` ones. They have linear forms only if that saves rules. Empty if a greedy search
/// finds none within its limit on work.
std::optional<std::vector<Region>> exact_cover(const ChoiceSpace& space, std::vector<Choice> losing,
                                               std::vector<Choice> safe, std::size_t most,
                                               const std::function<void()>& poll);

}  // namespace forestl::control

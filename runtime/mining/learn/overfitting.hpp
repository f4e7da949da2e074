#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "runtime/mining/score.hpp"

namespace forestl::mining::learn {

/// What `true` scores on the steps of `score`: the mark that an explanation has to beat.
Score always_true(const Score& score);

bool beats_always_true(const Score& score);

/// A warning, unless causes that scored `training` hold up with `later` on the steps that `where`
/// names, such as "the held-back steps".
std::optional<std::string> overfitting_warning(const Score& training, const Score& later,
                                               std::string_view where);

}  // namespace forestl::mining::learn

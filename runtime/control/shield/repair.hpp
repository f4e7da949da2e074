#pragma once

#include <optional>

#include "runtime/control/shield/trials.hpp"

namespace forestl::control {

/// `shield` with every threshold moved by `deviations`, so that it forbids more.
Shield tightened(const Layout& layout, const Survey& survey, Shield shield, double deviations);

/// The freest shield, of those that are a little tighter than `shield`, that passes a new suite
/// with all the counterexamples.
std::optional<Shield> tighten(Trials& trials, const Survey& survey, const Shield& shield);

/// Attacks `shield` for `steps`, and tightens or tunes it against what broke it, until it holds.
/// Gives whether it came to that.
bool repair(Trials& trials, const Survey& survey, Shield& shield, std::int64_t steps);

}  // namespace forestl::control

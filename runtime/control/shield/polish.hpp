#pragma once

#include "runtime/control/shield/trials.hpp"

namespace forestl::control {

/// Enough for the search, and few enough to print.
inline constexpr int kWorkingDigits = 4;

/// Scales each form so that its weightiest term comes first, with a coefficient of 1 or -1. The
/// other coefficients get so many significant `digits`, and the thresholds a few more than they
/// need.
Shield with_digits(const Layout& layout, const Survey& survey, Shield shield, int digits);

/// The one with the fewest digits in its coefficients that withstands an attack of `steps`, and is
/// about as free as `shield`, which does.
Shield round_coefficients(Trials& trials, const Survey& survey, const Shield& shield,
                          std::int64_t steps);

/// Drops the conditions that hold wherever the plant goes, if it then still withstands.
Shield without_idle_conditions(Trials& trials, const Survey& survey, Shield shield,
                               std::int64_t steps);

/// Moves a threshold to the next round number if the shield holds there, and fails at once just
/// past it. Such a number comes from the plant's own constants, and `trials` is told of it.
Shield with_borders(Trials& trials, const Survey& survey, Shield shield, std::int64_t steps);

/// Gives up a little freedom, so that a hole which no attack found may be closed all the same.
Shield add_margin(Trials& trials, const Survey& survey, Shield shield, double freedom);

/// Moves each threshold to the roundest number nearby at which the shield still withstands. Here
/// and in `round_coefficients`, 0 `steps` are for a shield that cannot withstand.
Shield round_thresholds(Trials& trials, const Survey& survey, Shield shield, std::int64_t steps,
                        bool has_margin = true);

}  // namespace forestl::control

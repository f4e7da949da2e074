#pragma once

#include <optional>

#include "runtime/control/shield/trials.hpp"

namespace forestl::control {

/// Of a condition in a shield.
struct Place {
  std::size_t rule = 0;
  std::size_t condition = 0;
};

/// Those whose threshold is tunable, and is no border.
std::vector<Place> movable_places(const Trials& trials, const Shield& shield);

/// `shield` with one threshold moved by `deviations`, so that it forbids more.
Shield tightened(const Layout& layout, const Survey& survey, Shield shield, Place place,
                 double deviations);

/// A shield that is a little tighter than `shield`, and passes a new suite with all the
/// counterexamples: the freest, unless another has `Trials::averted` more. It moves a threshold by
/// at least `least` deviations.
std::optional<Shield> tighten(Trials& trials, const Survey& survey, const Shield& shield,
                              double least);

/// Moves each threshold by itself as far as the shield, which is safe, stays so and gets freer.
Shield loosen(Trials& trials, Shield shield);

/// The steps of a `share` of a full attack, or fewer if `budget` is nearly spent.
std::int64_t affordable_attack(const Layout& layout, const Budget& budget, double share);

/// Attacks `shield` for `steps`, and tightens or tunes it against what broke it, until it holds.
/// Gives whether it came to that. Its steps are `boldness` times the usual, which spares attacks.
bool repair(Trials& trials, const Survey& survey, Shield& shield, std::int64_t steps,
            double boldness = 1);

}  // namespace forestl::control

#pragma once

#include <functional>
#include <optional>

#include "runtime/control/shield/trials.hpp"

namespace forestl::control {

/// What a search tells of itself after each round, and is told.
struct Watcher {
  /// Gets each shield that is the best so far, and its freedom. One that `holds` has withstood an
  /// attack.
  std::function<void(const CauseList& causes, double freedom, bool holds)> improved;
  /// Gives whether there is time for another round.
  std::function<bool(const Trials&)> goes_on;
};

/// Local search over shields, from the empty one. Each round races the variants of one move, tunes
/// the best and prunes it. A shield that passes its trials is attacked and repaired, and only then
/// may be the best. Empty if none came that far.
std::optional<Shield> search(Trials& trials, const Watcher& watcher);

/// The first part of that alone: changes `shield` until it withstands a brief attack.
std::optional<Shield> mend(Trials& trials, Shield shield, const Watcher& watcher);

}  // namespace forestl::control

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "runtime/control/shield/certifier.hpp"
#include "runtime/control/shield/layout.hpp"

namespace forestl::control {

/// Where an attempt stands. It is kept up to date, for a search that is cut short.
struct Standing {
  std::optional<CauseList> causes;
  double freedom = 0;
  bool holds = false;  ///< Whether they have withstood an attack.
  std::string last_counterexample;
};

struct Attempt {
  std::uint64_t seed = 0;
  bool may_be_safe = true;  ///< False where it is known that no controller is.
  double caution = 1;       ///< Times the usual margin.
  /// A shield with less `Certifier::merit` is not worth finishing.
  double bar = -ir::kInfinity;
  Standing& standing;
  std::function<void()> report;  ///< Called whenever that may have changed.
};

/// Searches from nothing, for each `Goal` in turn until one is met, and then rounds the numbers.
/// What `certifier` refutes is fed back. Empty if it does not reach the bar.
std::optional<CauseList> make_attempt(Context& context, const Layout& layout, Budget& budget,
                                      Certifier& certifier, const Attempt& attempt);

}  // namespace forestl::control

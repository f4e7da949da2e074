#pragma once

#include "runtime/control/shield/moves.hpp"

namespace forestl::control {

struct TuneOptions {
  std::size_t generations = 0;
  std::size_t suite_size = 1;
  bool turns_forms = true;  ///< Or else only thresholds move.
};

/// `variant` with better numbers, if the strategy finds any. Each form turns about its anchor.
Shield tune(Trials& trials, const Survey& survey, const Variant& variant, TuneOptions options);

}  // namespace forestl::control

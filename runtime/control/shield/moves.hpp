#pragma once

#include <cstdint>
#include <vector>

#include "runtime/control/shield/trials.hpp"

namespace forestl::control {

/// A shield that is one move from another. The rules that the move made come last.
struct Variant {
  Shield shield;
  std::size_t new_rules = 0;
};

enum class Move : std::uint8_t {
  Grow,  ///< A rule that just forbids a choice made some steps before a failure; or two, mirrored.
  Narrow,  ///< A further condition, or another range of controls.
  Split,   ///< Two copies of a rule, tilted apart or narrowed apart.
  Widen,   ///< Further terms in a form.
  Mirror,  ///< The rules against one choice, and their images against the opposite one.
  Prune,   ///< Without one rule, condition or term.
};

/// About `count` variants that the settings allow; for `Prune`, all. `survey` is of `shield`.
std::vector<Variant> variants_of(const Layout& layout, const Shield& shield, const Survey& survey,
                                 Move move, std::size_t count, Random& random);

}  // namespace forestl::control

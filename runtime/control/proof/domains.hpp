#pragma once

#include "runtime/control/proof/step.hpp"

/// The values that states, controls and random draws can take.
namespace forestl::control::proof {

/// Whether `sample` is in the range of `signal`. `is_whole` spares the test for that.
z3::expr is_valid(const ir::Signal& signal, const Term& sample, bool is_whole);

/// A variable that takes each valid value of `signal`.
Term any_valid(Encoding& encoding, const ir::Signal& signal);

/// A variable that takes each value that has a chance. A `uniform` includes both its ends.
Term any_draw(Encoder& encoder, Step& step, const ir::Distribution& distribution);

}  // namespace forestl::control::proof

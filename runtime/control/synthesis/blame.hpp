#pragma once

#include "runtime/control/synthesis/cubes.hpp"
#include "runtime/control/synthesis/examples.hpp"

namespace forestl::control {

/// New causes for the violations in `examples`, which `causes` did not prevent.
///
/// A violation is blamed on the latest choice that made a difference to it. That is the one just
/// before it; or an earlier one, if the control acts with a delay or the state was already doomed.
/// With `templates`, their instances are mined instead, for the label and for dead ends.
CauseList blame(Context& context, const Problem& problem, const CubeSpace& space,
                const Examples& examples, const CauseList& causes);

}  // namespace forestl::control

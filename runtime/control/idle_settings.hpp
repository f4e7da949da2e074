#pragma once

#include "runtime/context.hpp"
#include "runtime/control/problem.hpp"
#include "runtime/control/refinement.hpp"

namespace forestl::control {

/// Notes each search setting that was given, and that `method` will not honour.
void note_idle_settings(Context& context, const Problem& problem, Method method);

}  // namespace forestl::control

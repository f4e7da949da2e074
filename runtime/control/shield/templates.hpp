#pragma once

#include "runtime/control/shield/attempt.hpp"

namespace forestl::control {

/// Where causes have to be instances of the search's `templates`: adds to `causes` those that are
/// mined from runs that break them, until they hold or nothing new is found, and then drops those
/// that are not needed.
CauseList mine_templates(Context& context, const Problem& problem, Budget& budget,
                         Certifier& certifier, Standing& standing, CauseList causes,
                         std::uint64_t seed);

}  // namespace forestl::control

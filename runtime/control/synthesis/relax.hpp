#pragma once

#include "runtime/control/synthesis/judge.hpp"
#include "runtime/control/synthesis/vocabulary.hpp"

namespace forestl::control {

/// One pass that drops, merges, loosens and replaces causes, other than the `fixed` ones. A change
/// stays if the judge finds fewer violations, or no more and the controller freer or simpler.
CauseList relax(Judge& judge, const Vocabulary& vocabulary, CauseList causes,
                const CauseList& fixed);

}  // namespace forestl::control

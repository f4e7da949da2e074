#pragma once

#include "runtime/control/synthesis/judge.hpp"
#include "runtime/control/synthesis/vocabulary.hpp"

namespace forestl::control {

/// One pass that drops, merges, loosens and replaces causes, other than the `fixed` ones. A change
/// stays if the judge finds fewer violations, or no more and the controller freer or simpler.
/// `most_freedom` is that of the freest controller on target so far.
CauseList relax(Judge& judge, const Vocabulary& vocabulary, CauseList causes,
                const CauseList& fixed, double most_freedom);

/// The freedom that is left once each cause has been paid for: what ranks equally safe controllers.
double merit(double freedom, std::size_t causes);

}  // namespace forestl::control

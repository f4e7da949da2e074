#pragma once

#include "runtime/control/problem.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::control {

/// The label of `problem`, for a model that was fitted to `runs`. A simulator may only flag what is
/// unwanted, as in `crashed`, and no smooth equation foretells a flag. So a term of the label that
/// reads a Boolean or ignored state gives way to thresholds on the other signals, if some tell
/// where it held. They are set as wide as the runs allow.
ir::NodeId fit_label(Context& context, const Problem& problem, const data::Dataset& runs);

}  // namespace forestl::control

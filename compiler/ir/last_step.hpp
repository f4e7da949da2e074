#pragma once

#include <string_view>

namespace forestl::ir {

/// A signal that only the `Check`s of a system read. It is 1 at the step where a simulation cuts
/// its traces off, whose `next` values nothing reads. A proof has no such step.
inline constexpr std::string_view kLastStep = "last step";

}  // namespace forestl::ir

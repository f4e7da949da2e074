#pragma once

#include "compiler/lower/memory.hpp"

/// Moving statistics, in the step and the block form, which give the same bits.
///
/// Time is cut into blocks of n steps, and a window is the end of the last block merged with the
/// start of this one (van Herk's method). So a step takes amortised constant time. Nothing is ever
/// taken out of a sum, so no error, spike or infinity outlives its window.
namespace forestl::lower {

/// The step form of `node`, whose operand is `sample` now.
Value moving_value(const Memory& memory, const ir::Node& node, Value sample);

/// The Reals of `scratch` that the block form needs for each step of a window, and for one more.
inline constexpr std::size_t kMostSummaryParts = 3;

/// The block form, for one trace: `run(samples, mask, rows, steps, scratch, out)`.
void lower_moving(Builder& code, ir::Op op);

}  // namespace forestl::lower

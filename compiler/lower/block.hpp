#pragma once

#include "compiler/ir/graph.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::lower {

/// The block form's kernel for `op`. Its one function is
///
///     run(p, q, continues, low, reach, words, scratch, out)    temporal, over [low, low + reach]
///     run(left, left_mask, right, right_mask, words, out)      a comparison, 64 to a word
///     run(left, left_mask, right, right_mask, rows, out)       arithmetic
///     run(samples, mask, rows, steps, scratch, out)            a moving statistic, on one trace
///
/// A value operand is a pointer with a mask for its index: all ones for a column, 0 for a constant.
Program lower_block(ir::Op op);

}  // namespace forestl::lower

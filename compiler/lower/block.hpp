#pragma once

#include "compiler/ir/graph.hpp"
#include "compiler/lower/program.hpp"

/// The kernels of the block form; each program has one function, `run`. A value operand is a
/// pointer with a mask for its index: all ones for a column, 0 for a constant.
namespace forestl::lower {

/// `run(p, q, continues, low, reach, words, scratch, out)`, for the window [low, low + reach].
Program lower_block_temporal(ir::Op op);

/// `run(left, left_mask, right, right_mask, words, out)` packs 64 comparisons into each word.
Program lower_block_comparison(ir::Op op);

/// `run(left, left_mask, right, right_mask, rows, out)`
Program lower_block_arithmetic(ir::Op op);

}  // namespace forestl::lower

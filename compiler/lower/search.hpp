#pragma once

#include "compiler/lower/program.hpp"

namespace forestl::lower {

/// The inner loops of the search, over whole vectors of packed verdicts. Operands, masks and limits
/// are all arguments, so these few functions serve every candidate of every search.
/// `engine::SearchKernels` says what each one does.
Program lower_search_kernels();

}  // namespace forestl::lower

#pragma once

#include <vector>

#include "compiler/sema/signature.hpp"

/// The built-ins that need no runtime, so that they are also at hand in a rehearsal and in a
/// formula on the command line.
namespace forestl::sema {

std::vector<Signature> numeric_functions();
std::vector<Signature> distributions();

/// The above, and those on lists, paths and formulas.
const std::vector<Signature>& intrinsics();

}  // namespace forestl::sema

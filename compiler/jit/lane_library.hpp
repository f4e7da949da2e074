#pragma once

#include <llvm/IR/IRBuilder.h>

#include "compiler/jit/vector_unit.hpp"

namespace forestl::jit {

/// The function `name` of the C library on each lane, with the very bits that the library gives.
/// `b` is null for a unary one.
llvm::Value* call_in_lanes(llvm::IRBuilder<>& ir, const VectorUnit& unit, llvm::StringRef name,
                           llvm::Value* a, llvm::Value* b);

}  // namespace forestl::jit

#pragma once

#include <llvm/IR/IRBuilder.h>

#include "compiler/lower/program.hpp"

namespace forestl::jit {

/// Translates an instruction that only computes, on scalars or on each lane of vectors. A
/// comparison of vectors gives a vector of bits. Vectors cannot go to the C library.
llvm::Value* compute(llvm::IRBuilder<>& ir, const lower::Instruction& instruction, llvm::Value* a,
                     llvm::Value* b);

/// The function of the C library that `instruction` calls; empty if there is none.
llvm::StringRef library_function(const lower::Instruction& instruction);

llvm::Value* call_library(llvm::IRBuilder<>& ir, llvm::StringRef name,
                          llvm::ArrayRef<llvm::Value*> arguments);

/// An Int with one bit for each lane of a vector of bits.
llvm::Value* pack_lanes(llvm::IRBuilder<>& ir, llvm::Value* bits);

}  // namespace forestl::jit

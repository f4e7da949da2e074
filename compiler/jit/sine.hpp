#pragma once

#include <llvm/IR/IRBuilder.h>

namespace forestl::jit {

/// Whether the C library's `sin` and `cos` are as near to correct rounding as sine.cpp assumes.
#ifdef __GLIBC__
inline constexpr bool kLibrarySineIsTight = true;
#else
inline constexpr bool kLibrarySineIsTight = false;
#endif

/// The sine and cosine of a vector, as an array of two. About one lane in 25 is NaN instead: there
/// the exact result is so nearly halfway between two doubles that the library might give either.
/// It takes fused multiply-adds, whose rounding cannot show in the result.
llvm::Value* certain_sine_and_cosine(llvm::IRBuilder<>& ir, llvm::Value* angle);

}  // namespace forestl::jit

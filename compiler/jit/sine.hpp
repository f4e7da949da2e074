#pragma once

#include <llvm/IR/IRBuilder.h>

namespace forestl::jit {

/// Whether the C library's `sin` and `cos` err by at most 0.55 units in the last place, as glibc's
/// sources state of theirs.
#ifdef __GLIBC__
inline constexpr bool kLibrarySineIsTight = true;
#else
inline constexpr bool kLibrarySineIsTight = false;
#endif

/// The sine and cosine of a vector, as an array of two. A lane is NaN unless the exact result is
/// within 0.45 units of a double, which is then the only one that such a library can give. That
/// holds for 8 angles in 9. It takes fused multiply-adds, whose rounding cannot show.
llvm::Value* certain_sine_and_cosine(llvm::IRBuilder<>& ir, llvm::Value* angle);

}  // namespace forestl::jit

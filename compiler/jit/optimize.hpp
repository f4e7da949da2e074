#pragma once

namespace llvm {
class Module;
class TargetMachine;
}  // namespace llvm

namespace forestl::jit {

/// The passes on LLVM IR, before machine code is made of it. Throws `Unavailable`.
void optimize(llvm::Module& module, llvm::TargetMachine& machine);

/// Making machine code, optimised or not, takes time that is worse than linear in a block's size.
void split_long_blocks(llvm::Module& module, bool is_in_lanes);

}  // namespace forestl::jit

#pragma once

namespace llvm {
class Module;
class TargetMachine;
}  // namespace llvm

namespace forestl::jit {

/// The passes on LLVM IR, before machine code is made of it. Throws `Unavailable`.
void optimize(llvm::Module& module, llvm::TargetMachine& machine);

}  // namespace forestl::jit

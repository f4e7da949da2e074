#pragma once

#include "compiler/lower/program.hpp"

namespace llvm {
class Module;
}

namespace forestl::jit {

/// Adds the functions of `program` to `module`, under their own names and with C's conventions.
void translate(const lower::Program& program, llvm::Module& module);

}  // namespace forestl::jit

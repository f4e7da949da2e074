#pragma once

#include "compiler/lower/program.hpp"

namespace llvm {
class Module;
}

namespace forestl::jit {

/// What the code for a program that runs in lanes needs to know of the processor.
struct VectorUnit {
  int lanes = 1;
  bool converts_integers = true;  ///< Whether one instruction makes Reals of 64-bit Ints.
  bool has_fma = false;
};

/// Adds the functions of `program` to `module`, under their own names and with C's conventions.
void translate(const lower::Program& program, llvm::Module& module);

/// The same, but each function runs `unit.lanes` times at once; see `lower::Program::in_lanes`.
void translate_in_lanes(const lower::Program& program, const VectorUnit& unit,
                        llvm::Module& module);

}  // namespace forestl::jit

#pragma once

#include "compiler/jit/vector_unit.hpp"
#include "compiler/lower/program.hpp"

namespace llvm {
class Module;
}

namespace forestl::jit {

/// Adds the functions of `program` to `module`, under their own names and with C's conventions.
void translate(const lower::Program& program, llvm::Module& module);

/// The same, but each function runs in `unit.lanes_for(program)` lanes.
void translate_in_lanes(const lower::Program& program, const VectorUnit& unit,
                        llvm::Module& module);

}  // namespace forestl::jit

#pragma once

#include "compiler/lower/program.hpp"

namespace forestl::jit {

/// What the code for a program that runs in lanes needs to know of the processor.
struct VectorUnit {
  unsigned register_lanes = 2;
  bool converts_integers = true;  ///< Whether one instruction makes Reals of 64-bit Ints.
  bool has_fma = false;

  unsigned lanes_for(const lower::Program& program) const;
};

}  // namespace forestl::jit

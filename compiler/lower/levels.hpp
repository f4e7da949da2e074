#pragma once

#include "compiler/lower/program.hpp"

/// The level form, for the learner. Of a row of atoms `x > c1`, `x > c2`, ... each implies the one
/// before, so the number that hold, the level, tells all their verdicts in a byte. Levels are a
/// lattice as verdicts are, and a window over them is that window over every atom at once.
namespace forestl::lower {

inline constexpr int kLevels = 64;
/// The windows whose levels lie side by side, and are counted in one pass.
inline constexpr int kWindowsAtOnce = 8;

/// `engine::LevelKernels` says what each function does.
Program lower_level_kernels();

}  // namespace forestl::lower

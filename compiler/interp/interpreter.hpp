#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "compiler/interp/operation.hpp"
#include "compiler/lower/program.hpp"

namespace forestl::interp {

/// A lowered function as a list of operations on a frame of 64-bit slots. Types are resolved to
/// handlers once, so running it is one indirect call an instruction.
class Bytecode {
 public:
  Bytecode(const lower::Program& program, const lower::Function& function);

  std::uint64_t run(std::span<const std::uint64_t> arguments) const;

 private:
  std::vector<Operation> operations_;
  std::vector<Slot> preset_;  ///< The start of each frame: the result, arguments and constants.
  std::size_t frame_size_ = 0;
};

}  // namespace forestl::interp

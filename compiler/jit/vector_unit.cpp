#include "compiler/jit/vector_unit.hpp"

#include <algorithm>
#include <cstddef>

#include "compiler/ir/op.hpp"

namespace forestl::jit {
namespace {

constexpr std::size_t kLargeProgram = 1'000;

bool takes_sine(const lower::Function& function) {
  return std::ranges::any_of(function.body, [](const lower::Instruction& instruction) {
    const auto called = static_cast<ir::Op>(instruction.immediate);
    return instruction.opcode == lower::Opcode::Call &&
           (called == ir::Op::Sin || called == ir::Op::Cos);
  });
}

}  // namespace

/// With several registers to a value, one computes while another waits for its operands, but each
/// adds to the time of compiling. A large program has work to overlap as it is, and a sine is one
/// long chain.
unsigned VectorUnit::lanes_for(const lower::Program& program) const {
  unsigned registers = 1;
  if (program.instructions() < kLargeProgram) {
    registers = std::ranges::any_of(program.functions, takes_sine) ? 4 : 2;
  }
  return std::min(registers * register_lanes, static_cast<unsigned>(program.most_lanes));
}

}  // namespace forestl::jit

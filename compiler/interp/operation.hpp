#pragma once

#include <cstdint>

#include "compiler/lower/program.hpp"

namespace forestl::interp {

using Slot = std::uint64_t;

struct Operation;

/// Carries out an operation, and returns the next one, or null to leave the function.
using Handler = const Operation* (*)(const Operation* operation, Slot* frame);

struct Operation {
  Handler handler = nullptr;
  std::uint32_t out = 0;  ///< These four are positions in the frame.
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  std::uint32_t c = 0;
  std::int64_t extra = 0;  ///< The offset of a field, the distance of a jump, or a function.
};

/// For an instruction that computes on operands of `type`.
Handler arithmetic_handler(lower::Opcode opcode, lower::Type type);
Handler load_handler(lower::Type element);
Handler store_handler(lower::Type element);
Handler copy_handler(lower::Type type);

}  // namespace forestl::interp

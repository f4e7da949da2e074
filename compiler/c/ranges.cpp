#include <algorithm>
#include <limits>

#include "compiler/c/plan.hpp"

namespace forestl::c {
namespace {

using lower::Opcode;
using lower::Type;

constexpr Range kInt32{std::numeric_limits<std::int32_t>::min(),
                       std::numeric_limits<std::int32_t>::max()};

/// The range of an operation on two narrow operands, if C computes it as the lowered language does.
std::optional<Range> combine(Opcode opcode, Range a, Range b) {
  const bool divides = a.low >= 0 && b.low > 0;
  switch (opcode) {
    case Opcode::Add: return Range{a.low + b.low, a.high + b.high};
    case Opcode::Subtract: return Range{a.low - b.high, a.high - b.low};
    case Opcode::Negate: return Range{-a.high, -a.low};
    case Opcode::Multiply: {
      const auto [low, high] =
          std::minmax({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
      return Range{low, high};
    }
    case Opcode::Min: return Range{std::min(a.low, b.low), std::min(a.high, b.high)};
    case Opcode::Max: return Range{std::max(a.low, b.low), std::max(a.high, b.high)};
    case Opcode::Select: return Range{std::min(a.low, b.low), std::max(a.high, b.high)};
    case Opcode::And: return a.low >= 0 ? Range{0, a.high} : kInt32;
    case Opcode::Divide:
    case Opcode::Modulo: return divides ? std::optional(Range{0, a.high}) : std::nullopt;
    case Opcode::ShiftRight:
      return divides && b.high < 32 ? std::optional(Range{0, a.high >> b.low}) : std::nullopt;
    default: return std::nullopt;
  }
}

std::optional<Range> range_of(const lower::Program& program, const lower::Function& function,
                              const lower::Instruction& instruction,
                              const std::vector<std::optional<Range>>& known) {
  const auto [first, second, third] = instruction.operands;
  if (instruction.opcode == Opcode::Constant) {
    const auto value = static_cast<std::int64_t>(instruction.immediate);
    return Range{value, value};
  }
  if (instruction.opcode == Opcode::LoadField) {
    if (const auto most = program.field_of(function, instruction).most) return Range{0, most};
  }
  if (instruction.element == Type::Int32) return kInt32;
  if (first == lower::ValueId::None) return std::nullopt;
  if (instruction.opcode == Opcode::ToInt && function[first].type == Type::Bool) return Range{0, 1};

  const bool selects = instruction.opcode == Opcode::Select;
  const auto& a = known[static_cast<std::size_t>(selects ? second : first)];
  const lower::ValueId other = selects ? third : second;
  const auto& b = other == lower::ValueId::None ? a : known[static_cast<std::size_t>(other)];
  return a && b ? combine(instruction.opcode, *a, *b) : std::nullopt;
}

}  // namespace

std::vector<std::optional<Range>> narrow_ranges(const lower::Program& program,
                                                const lower::Function& function, const Plan& plan) {
  std::vector<std::optional<Range>> ranges(function.body.size());
  for (const auto& [position, loop] : plan.counted_loops()) {
    ranges[loop.counter] = {loop.begin, std::max(loop.begin, loop.end - 1)};
  }
  for (std::size_t i = 0; i < ranges.size(); ++i) {
    if (ranges[i] || function.body[i].type != Type::Int) continue;
    const std::optional<Range> range = range_of(program, function, function.body[i], ranges);
    if (range && range->low >= kInt32.low && range->high <= kInt32.high) ranges[i] = range;
  }
  return ranges;
}

}  // namespace forestl::c

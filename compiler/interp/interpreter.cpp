#include "compiler/interp/interpreter.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "compiler/ir/arithmetic.hpp"

namespace forestl::interp {
namespace {

using lower::Instruction;
using lower::Opcode;

/// Slot 0 takes the result, and stands in for operands that an instruction does not have.
constexpr std::uint32_t kFirstArgument = 1;

std::uint32_t slots_for(std::size_t bytes) {
  return static_cast<std::uint32_t>((bytes + sizeof(Slot) - 1) / sizeof(Slot));
}

const Operation* jump(const Operation* op, Slot*) {
  return op + op->extra;
}

const Operation* jump_unless(const Operation* op, Slot* frame) {
  return op + (frame[op->a] != 0 ? 1 : op->extra);
}

const Operation* leave(const Operation* op, Slot* frame) {
  frame[0] = frame[op->a];
  return nullptr;
}

const Operation* point_behind(const Operation* op, Slot* frame) {
  frame[op->out] = std::bit_cast<Slot>(frame + op->out + 1);
  return op + 1;
}

const Operation* call(const Operation* op, Slot* frame) {
  const auto real = [&](std::uint32_t slot) { return std::bit_cast<double>(frame[slot]); };
  frame[op->out] =
      std::bit_cast<Slot>(ir::calculate(static_cast<ir::Op>(op->extra), real(op->a), real(op->b)));
  return op + 1;
}

/// Turns the structured markers into jumps.
class Assembler {
 public:
  explicit Assembler(std::vector<Operation>& operations) : operations_(operations) {}

  void add(Operation operation, Handler handler) {
    operation.handler = handler;
    operations_.push_back(operation);
  }

  void mark(Opcode marker, const Operation& operation) {
    const std::size_t here = operations_.size();
    switch (marker) {
      case Opcode::If:
        branches_.push_back(here);
        add(operation, jump_unless);
        break;
      case Opcode::Else:
        add(operation, jump);
        land(std::exchange(branches_.back(), here));
        break;
      case Opcode::EndIf:
        land(branches_.back());
        branches_.pop_back();
        break;
      case Opcode::Loop: loops_.push_back({.start = here}); break;
      case Opcode::ExitUnless:
        loops_.back().exits.push_back(here);
        add(operation, jump_unless);
        break;
      default:
        add({.extra = -static_cast<std::int64_t>(here - loops_.back().start)}, jump);
        for (const std::size_t exit : loops_.back().exits) land(exit);
        loops_.pop_back();
    }
  }

 private:
  struct Loop {
    std::size_t start;
    std::vector<std::size_t> exits;
  };

  void land(std::size_t from) {
    operations_[from].extra = static_cast<std::int64_t>(operations_.size() - from);
  }

  std::vector<Operation>& operations_;
  std::vector<std::size_t> branches_;
  std::vector<Loop> loops_;
};

void assemble(Assembler& assembler, const lower::Program& program, const lower::Function& function,
              const Instruction& instruction, Operation operation) {
  if (instruction.opcode == Opcode::LoadField || instruction.opcode == Opcode::StoreField) {
    operation.extra = static_cast<std::int64_t>(program.field_of(function, instruction).offset);
  }
  const auto first_type = [&] { return function[instruction.operands[0]].type; };
  switch (instruction.opcode) {
    case Opcode::Constant:
    case Opcode::Parameter:
    case Opcode::Comment: return;
    case Opcode::Variable:
    case Opcode::Get: return assembler.add(operation, copy_handler(instruction.type));
    case Opcode::Set:
      return assembler.add({.out = operation.a, .a = operation.b}, copy_handler(first_type()));
    case Opcode::Scratch: return assembler.add(operation, point_behind);
    case Opcode::Load:
    case Opcode::LoadField: return assembler.add(operation, load_handler(instruction.element));
    case Opcode::Store:
    case Opcode::StoreField: return assembler.add(operation, store_handler(instruction.element));
    case Opcode::If:
    case Opcode::Else:
    case Opcode::EndIf:
    case Opcode::Loop:
    case Opcode::ExitUnless:
    case Opcode::EndLoop: return assembler.mark(instruction.opcode, operation);
    case Opcode::Call:
      operation.extra = static_cast<std::int64_t>(instruction.immediate);
      return assembler.add(operation, call);
    case Opcode::Return: return assembler.add(operation, leave);
    case Opcode::Select:
      return assembler.add(operation, arithmetic_handler(Opcode::Select, instruction.type));
    default: return assembler.add(operation, arithmetic_handler(instruction.opcode, first_type()));
  }
}

}  // namespace

Bytecode::Bytecode(const lower::Program& program, const lower::Function& function)
    : preset_(kFirstArgument + function.parameters.size()) {
  std::vector<std::uint32_t> slots(function.body.size());
  for (std::size_t i = 0; i < slots.size(); ++i) {
    const Instruction& instruction = function.body[i];
    if (instruction.opcode == Opcode::Parameter) {
      slots[i] = kFirstArgument + static_cast<std::uint32_t>(instruction.immediate);
    } else if (instruction.opcode == Opcode::Constant) {
      slots[i] = static_cast<std::uint32_t>(preset_.size());
      preset_.insert(preset_.end(), slots_for(size_of(instruction.type)), instruction.immediate);
    }
  }

  frame_size_ = preset_.size();
  Assembler assembler(operations_);
  const auto slot = [&](lower::ValueId id) {
    return id == lower::ValueId::None ? 0 : slots[static_cast<std::size_t>(id)];
  };
  for (std::size_t i = 0; i < slots.size(); ++i) {
    const Instruction& instruction = function.body[i];
    if (slots[i] == 0) {
      slots[i] = static_cast<std::uint32_t>(frame_size_);
      frame_size_ += slots_for(size_of(instruction.type));
    }
    if (instruction.opcode == Opcode::Scratch) {
      frame_size_ += slots_for(size_of(instruction.element) * instruction.immediate);
    }
    const auto [a, b, c] = instruction.operands;
    assemble(assembler, program, function, instruction,
             {.out = slots[i], .a = slot(a), .b = slot(b), .c = slot(c)});
  }
  assembler.add({}, leave);
}

std::uint64_t Bytecode::run(std::span<const std::uint64_t> arguments) const {
  // Lowered functions call no others, so one frame a thread is enough.
  thread_local std::vector<Slot> storage;
  if (storage.size() < frame_size_) storage.resize(frame_size_);
  Slot* frame = storage.data();
  std::ranges::copy(preset_, frame);
  std::ranges::copy(arguments, frame + kFirstArgument);
  for (const Operation* op = operations_.data(); op != nullptr;) op = op->handler(op, frame);
  return frame[0];
}

}  // namespace forestl::interp

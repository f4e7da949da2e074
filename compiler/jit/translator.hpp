#pragma once

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <array>
#include <cstdint>
#include <vector>

#include "compiler/lower/program.hpp"

namespace forestl::jit {

/// Translates one lowered function, an instruction at a time.
class Translator {
 public:
  Translator(const lower::Program& program, const lower::Function& source, llvm::Module& module)
      : program_(program), source_(source), module_(module), ir_(module.getContext()) {}
  virtual ~Translator() = default;

  void run();

 protected:
  using Value = llvm::Value*;
  using Operands = std::array<Value, 3>;

  virtual Value translate(const lower::Instruction& instruction, const Operands& in);

  llvm::Type* type_of(lower::Type type);
  llvm::Type* stored_type(lower::Type type);
  Value allocate(llvm::Type* type, std::uint64_t count = 1, llvm::StringRef name = {});
  /// Between a value and its form in memory, for scalars and vectors alike.
  Value to_memory(Value value, lower::Type element);
  Value from_memory(Value stored, const lower::Instruction& load);
  static llvm::Align alignment(lower::Type element);
  /// Of the field that `access` names; 0 if it names none.
  std::size_t offset_of(const lower::Instruction& access) const;
  void control(lower::Opcode opcode, Value operand = nullptr);

  const lower::Program& program_;
  const lower::Function& source_;
  llvm::Module& module_;
  llvm::IRBuilder<> ir_;
  std::vector<Value> values_;  ///< Of the instructions before the one in hand.

 private:
  struct Branch {
    llvm::BasicBlock* otherwise;
    llvm::BasicBlock* end;
  };
  struct Loop {
    llvm::BasicBlock* head;
    llvm::BasicBlock* end;
  };

  llvm::BasicBlock* block(const char* name);
  void declare();
  Value constant(const lower::Instruction& instruction);
  Value access(const lower::Instruction& instruction, Value pointer, Value index, Value stored);
  void continue_if(Value condition, llvm::BasicBlock* otherwise);
  void jump(llvm::BasicBlock* target, llvm::BasicBlock* next);

  llvm::Function* function_ = nullptr;
  llvm::BasicBlock* entry_ = nullptr;
  std::vector<Branch> branches_;
  std::vector<Loop> loops_;
};

}  // namespace forestl::jit

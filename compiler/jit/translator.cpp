#include "compiler/jit/translator.hpp"

#include <algorithm>
#include <bit>

#include "compiler/jit/arithmetic.hpp"
#include "compiler/jit/translate.hpp"

namespace forestl::jit {

using lower::Instruction;
using lower::kLanes;
using lower::Opcode;
using lower::Type;

void Translator::run() {
  declare();
  entry_ = block("entry");
  llvm::BasicBlock* start = block("start");
  ir_.SetInsertPoint(start);
  for (const Instruction& instruction : source_.body) {
    Operands in{};
    for (std::size_t i = 0; i < in.size(); ++i) {
      const lower::ValueId id = instruction.operands[i];
      if (id != lower::ValueId::None) in[i] = values_[static_cast<std::size_t>(id)];
    }
    values_.push_back(translate(instruction, in));
  }
  ir_.CreateUnreachable();
  llvm::IRBuilder<>(entry_).CreateBr(start);
}

llvm::Type* Translator::type_of(Type type) {
  switch (type) {
    case Type::Void: return ir_.getVoidTy();
    case Type::Bool: return ir_.getInt1Ty();
    case Type::Byte: return ir_.getInt8Ty();
    case Type::Int32: return ir_.getInt32Ty();
    case Type::Int: return ir_.getInt64Ty();
    case Type::Real: return ir_.getDoubleTy();
    case Type::Pointer: return ir_.getPtrTy();
    case Type::Words: return llvm::FixedVectorType::get(ir_.getInt64Ty(), kLanes);
    default: return llvm::FixedVectorType::get(ir_.getDoubleTy(), kLanes);
  }
}

llvm::Type* Translator::stored_type(Type type) {
  return type == Type::Bool ? ir_.getInt8Ty() : type_of(type);
}

llvm::BasicBlock* Translator::block(const char* name) {
  return llvm::BasicBlock::Create(module_.getContext(), name, function_);
}

void Translator::declare() {
  std::vector<llvm::Type*> types;
  for (const lower::Parameter& parameter : source_.parameters) {
    types.push_back(type_of(parameter.type));
  }
  function_ = llvm::Function::Create(llvm::FunctionType::get(type_of(source_.result), types, false),
                                     llvm::Function::ExternalLinkage, source_.name, module_);
  function_->setDoesNotThrow();
  if (source_.result == Type::Bool) function_->addRetAttr(llvm::Attribute::ZExt);
  for (llvm::Argument& argument : function_->args()) {
    const lower::Parameter& parameter = source_.parameters[argument.getArgNo()];
    argument.setName(parameter.name);
    if (parameter.type == Type::Bool) argument.addAttr(llvm::Attribute::ZExt);
    if (parameter.record != lower::RecordId::None) argument.addAttr(llvm::Attribute::NoAlias);
    if (parameter.read_only) argument.addAttr(llvm::Attribute::ReadOnly);
  }
}

llvm::Value* Translator::translate(const Instruction& instruction, const Operands& in) {
  const auto [a, b, c] = in;
  switch (instruction.opcode) {
    case Opcode::Constant: return constant(instruction);
    case Opcode::Parameter: return function_->getArg(instruction.immediate);
    case Opcode::Variable: {
      Value cell = allocate(a->getType(), 1, instruction.text);
      ir_.CreateStore(a, cell);
      return cell;
    }
    case Opcode::Get: return ir_.CreateLoad(llvm::cast<llvm::AllocaInst>(a)->getAllocatedType(), a);
    case Opcode::Set: return ir_.CreateStore(b, a);
    case Opcode::Scratch:
      return allocate(stored_type(instruction.element), instruction.immediate, instruction.text);
    case Opcode::Load:
    case Opcode::LoadField:
    case Opcode::Store:
    case Opcode::StoreField: return access(instruction, a, b, c);
    case Opcode::Offset: return ir_.CreateGEP(ir_.getInt8Ty(), a, b);
    case Opcode::Select: return ir_.CreateSelect(a, b, c);
    case Opcode::Splat: return ir_.CreateVectorSplat(kLanes, a);
    case Opcode::Comment: return nullptr;
    default: break;
  }
  if (instruction.opcode >= Opcode::If) {
    control(instruction.opcode, a);
    return nullptr;
  }
  Value result = compute(ir_, instruction, a, b);
  const bool compares_lanes = instruction.type == Type::Int && result->getType()->isVectorTy();
  return compares_lanes ? pack_lanes(ir_, result) : result;
}

llvm::Value* Translator::constant(const Instruction& instruction) {
  llvm::Type* type = type_of(instruction.type);
  if (type->isPointerTy()) return llvm::Constant::getNullValue(type);
  if (type->isIntOrIntVectorTy()) return llvm::ConstantInt::get(type, instruction.immediate);
  return llvm::ConstantFP::get(type, std::bit_cast<double>(instruction.immediate));
}

/// In the entry block, from where LLVM promotes cells to registers.
llvm::Value* Translator::allocate(llvm::Type* type, std::uint64_t count, llvm::StringRef name) {
  return llvm::IRBuilder<>(entry_).CreateAlloca(
      count == 1 ? type : llvm::ArrayType::get(type, count), nullptr, name);
}

llvm::Value* Translator::to_memory(Value value, Type element) {
  if (element >= Type::Int) return value;
  return ir_.CreateZExtOrTrunc(value, value->getType()->getWithNewType(stored_type(element)));
}

llvm::Value* Translator::from_memory(Value stored, const Instruction& load) {
  if (load.element >= Type::Int) return stored;
  return ir_.CreateIntCast(stored, stored->getType()->getWithNewType(type_of(load.type)),
                           load.element == Type::Int32);
}

llvm::Align Translator::alignment(Type element) {
  return llvm::Align(std::min<std::size_t>(size_of(element), 8));
}

std::size_t Translator::offset_of(const Instruction& access) const {
  const bool names_field =
      access.opcode == Opcode::LoadField || access.opcode == Opcode::StoreField;
  return names_field ? program_.field_of(source_, access).offset : 0;
}

llvm::Value* Translator::access(const Instruction& instruction, Value pointer, Value index,
                                Value stored) {
  if (const std::size_t offset = offset_of(instruction)) {
    pointer = ir_.CreateConstInBoundsGEP1_64(ir_.getInt8Ty(), pointer, offset);
  }
  const Type element = instruction.element;
  llvm::Type* type = stored_type(element);
  Value address = ir_.CreateGEP(type->getScalarType(), pointer, index);
  if (stored != nullptr) {
    return ir_.CreateAlignedStore(to_memory(stored, element), address, alignment(element));
  }
  return from_memory(ir_.CreateAlignedLoad(type, address, alignment(element)), instruction);
}

void Translator::continue_if(Value condition, llvm::BasicBlock* otherwise) {
  llvm::BasicBlock* then = block("then");
  ir_.CreateCondBr(condition, then, otherwise);
  ir_.SetInsertPoint(then);
}

void Translator::jump(llvm::BasicBlock* target, llvm::BasicBlock* next) {
  ir_.CreateBr(target);
  ir_.SetInsertPoint(next);
}

void Translator::control(Opcode opcode, Value operand) {
  switch (opcode) {
    case Opcode::If: {
      llvm::BasicBlock* otherwise = block("else");
      branches_.push_back({otherwise, otherwise});
      return continue_if(operand, otherwise);
    }
    case Opcode::Else:
      branches_.back().end = block("endif");
      return jump(branches_.back().end, branches_.back().otherwise);
    case Opcode::EndIf:
      jump(branches_.back().end, branches_.back().end);
      return branches_.pop_back();
    case Opcode::Loop:
      loops_.push_back({block("loop"), block("endloop")});
      return jump(loops_.back().head, loops_.back().head);
    case Opcode::ExitUnless: return continue_if(operand, loops_.back().end);
    case Opcode::EndLoop: jump(loops_.back().head, loops_.back().end); return loops_.pop_back();
    default:
      operand == nullptr ? ir_.CreateRetVoid() : ir_.CreateRet(operand);
      ir_.SetInsertPoint(block("returned"));
  }
}

void translate(const lower::Program& program, llvm::Module& module) {
  for (const lower::Function& function : program.functions) {
    Translator(program, function, module).run();
  }
}

}  // namespace forestl::jit

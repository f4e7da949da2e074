#include "compiler/jit/translate.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <bit>
#include <numeric>

#include "compiler/ir/op.hpp"

namespace forestl::jit {
namespace {

using lower::Instruction;
using lower::kLanes;
using lower::Opcode;
using lower::Type;
using Value = llvm::Value*;

class Translator {
 public:
  Translator(const lower::Program& program, const lower::Function& source, llvm::Module& module)
      : program_(program), source_(source), module_(module), ir_(module.getContext()) {}

  void run() {
    declare();
    entry_ = block("entry");
    llvm::BasicBlock* start = block("start");
    ir_.SetInsertPoint(start);
    for (const Instruction& instruction : source_.body) values_.push_back(translate(instruction));
    ir_.CreateUnreachable();
    llvm::IRBuilder<>(entry_).CreateBr(start);
  }

 private:
  struct Branch {
    llvm::BasicBlock* otherwise;
    llvm::BasicBlock* end;
  };
  struct Loop {
    llvm::BasicBlock* head;
    llvm::BasicBlock* end;
  };

  llvm::Type* type_of(Type type) {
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

  llvm::Type* stored_type(Type type) {
    return type == Type::Bool ? ir_.getInt8Ty() : type_of(type);
  }

  llvm::BasicBlock* block(const char* name) {
    return llvm::BasicBlock::Create(module_.getContext(), name, function_);
  }

  void declare() {
    std::vector<llvm::Type*> types;
    for (const lower::Parameter& parameter : source_.parameters) {
      types.push_back(type_of(parameter.type));
    }
    function_ =
        llvm::Function::Create(llvm::FunctionType::get(type_of(source_.result), types, false),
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

  Value translate(const Instruction& instruction) {
    std::array<Value, 3> in{};
    for (std::size_t i = 0; i < in.size(); ++i) {
      const lower::ValueId id = instruction.operands[i];
      if (id != lower::ValueId::None) in[i] = values_[static_cast<std::size_t>(id)];
    }
    const auto [a, b, c] = in;
    switch (instruction.opcode) {
      case Opcode::Constant: return constant(instruction);
      case Opcode::Parameter: return function_->getArg(instruction.immediate);
      case Opcode::Variable: {
        Value cell = allocate(instruction, type_of(instruction.type), 1);
        ir_.CreateStore(a, cell);
        return cell;
      }
      case Opcode::Get: return ir_.CreateLoad(type_of(instruction.type), a);
      case Opcode::Set: return ir_.CreateStore(b, a);
      case Opcode::Scratch:
        return allocate(instruction, stored_type(instruction.element), instruction.immediate);
      case Opcode::Load:
      case Opcode::LoadField:
      case Opcode::Store:
      case Opcode::StoreField: return access(instruction, a, b, c);
      case Opcode::Offset: return ir_.CreateGEP(ir_.getInt8Ty(), a, b);
      case Opcode::Select: return ir_.CreateSelect(a, b, c);
      case Opcode::Splat: return ir_.CreateVectorSplat(kLanes, a);
      case Opcode::Call: return call(static_cast<ir::Op>(instruction.immediate), a, b);
      case Opcode::Comment: return nullptr;
      default: break;
    }
    if (instruction.opcode >= Opcode::If) {
      control(instruction.opcode, a);
      return nullptr;
    }
    return a->getType()->isFPOrFPVectorTy() ? on_reals(instruction.opcode, a, b)
                                            : on_integers(instruction.opcode, a, b);
  }

  Value constant(const Instruction& instruction) {
    llvm::Type* type = type_of(instruction.type);
    if (type->isPointerTy()) return llvm::Constant::getNullValue(type);
    if (type->isIntOrIntVectorTy()) return llvm::ConstantInt::get(type, instruction.immediate);
    return llvm::ConstantFP::get(type, std::bit_cast<double>(instruction.immediate));
  }

  /// In the entry block, from where LLVM promotes cells to registers.
  Value allocate(const Instruction& instruction, llvm::Type* type, std::uint64_t count) {
    return llvm::IRBuilder<>(entry_).CreateAlloca(
        count == 1 ? type : llvm::ArrayType::get(type, count), nullptr, instruction.text);
  }

  Value access(const Instruction& instruction, Value pointer, Value index, Value stored) {
    if (instruction.opcode == Opcode::LoadField || instruction.opcode == Opcode::StoreField) {
      pointer = ir_.CreateConstInBoundsGEP1_64(ir_.getInt8Ty(), pointer,
                                               program_.field_of(source_, instruction).offset);
    }
    llvm::Type* type = stored_type(instruction.element);
    Value address = ir_.CreateGEP(type->getScalarType(), pointer, index);
    const llvm::Align alignment(std::min<std::size_t>(size_of(instruction.element), 8));
    const bool narrow = instruction.element < Type::Int;
    if (stored != nullptr) {
      if (narrow) stored = ir_.CreateZExtOrTrunc(stored, type);
      return ir_.CreateAlignedStore(stored, address, alignment);
    }
    Value loaded = ir_.CreateAlignedLoad(type, address, alignment);
    return narrow ? ir_.CreateIntCast(loaded, type_of(instruction.type),
                                      instruction.element == Type::Int32)
                  : loaded;
  }

  /// `nobuiltin` stops LLVM from rewriting the call into something that rounds differently.
  Value call_libm(llvm::StringRef name, llvm::ArrayRef<Value> arguments) {
    const std::vector<llvm::Type*> types(arguments.size(), ir_.getDoubleTy());
    llvm::CallInst* call = ir_.CreateCall(
        module_.getOrInsertFunction(name, llvm::FunctionType::get(ir_.getDoubleTy(), types, false)),
        arguments);
    call->addFnAttr(llvm::Attribute::NoBuiltin);
    call->addFnAttr(llvm::Attribute::WillReturn);
    call->setDoesNotAccessMemory();
    call->setDoesNotThrow();
    return call;
  }

  /// IEEE 754 fixes the results of these four, so they may become instructions.
  Value call(ir::Op function, Value a, Value b) {
    if (function == ir::Op::Floor) return ir_.CreateUnaryIntrinsic(llvm::Intrinsic::floor, a);
    if (function == ir::Op::Ceil) return ir_.CreateUnaryIntrinsic(llvm::Intrinsic::ceil, a);
    if (function == ir::Op::Round) return ir_.CreateUnaryIntrinsic(llvm::Intrinsic::round, a);
    if (function == ir::Op::Sqrt) return ir_.CreateUnaryIntrinsic(llvm::Intrinsic::sqrt, a);
    const std::array arguments{a, b};
    return call_libm(ir::spelling(function),
                     llvm::ArrayRef(arguments).take_front(ir::arity(function)));
  }

  Value pack_lanes(Value verdicts) {
    if (!verdicts->getType()->isVectorTy()) return verdicts;
    return ir_.CreateZExt(ir_.CreateBitCast(verdicts, ir_.getIntNTy(kLanes)), ir_.getInt64Ty());
  }

  Value on_reals(Opcode opcode, Value a, Value b) {
    switch (opcode) {
      case Opcode::Add: return ir_.CreateFAdd(a, b);
      case Opcode::Subtract: return ir_.CreateFSub(a, b);
      case Opcode::Multiply: return ir_.CreateFMul(a, b);
      case Opcode::Divide: return ir_.CreateFDiv(a, b);
      case Opcode::Modulo: return call_libm("fmod", {a, b});
      case Opcode::Min: return ir_.CreateSelect(ir_.CreateFCmpOLT(a, b), a, b);
      case Opcode::Max: return ir_.CreateSelect(ir_.CreateFCmpOGT(a, b), a, b);
      case Opcode::Negate: return ir_.CreateFNeg(a);
      case Opcode::Less: return pack_lanes(ir_.CreateFCmpOLT(a, b));
      case Opcode::LessEqual: return pack_lanes(ir_.CreateFCmpOLE(a, b));
      case Opcode::Equal: return pack_lanes(ir_.CreateFCmpOEQ(a, b));
      case Opcode::NotEqual: return pack_lanes(ir_.CreateFCmpONE(a, b));
      case Opcode::ToInt: return ir_.CreateFPToSI(a, ir_.getInt64Ty());
      case Opcode::Abs: return ir_.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, a);
      default: FORESTL_UNREACHABLE();
    }
  }

  Value shift_count(Value shifted, Value count) {
    count = ir_.CreateAnd(count, 63);
    return shifted->getType()->isVectorTy() ? ir_.CreateVectorSplat(kLanes, count) : count;
  }

  Value on_integers(Opcode opcode, Value a, Value b) {
    switch (opcode) {
      case Opcode::Add: return ir_.CreateAdd(a, b);
      case Opcode::Subtract: return ir_.CreateSub(a, b);
      case Opcode::Multiply: return ir_.CreateMul(a, b);
      case Opcode::Divide: return ir_.CreateUDiv(a, b);
      case Opcode::Modulo: return ir_.CreateURem(a, b);
      case Opcode::Min: return ir_.CreateBinaryIntrinsic(llvm::Intrinsic::smin, a, b);
      case Opcode::Max: return ir_.CreateBinaryIntrinsic(llvm::Intrinsic::smax, a, b);
      case Opcode::And: return ir_.CreateAnd(a, b);
      case Opcode::Or: return ir_.CreateOr(a, b);
      case Opcode::Xor: return ir_.CreateXor(a, b);
      case Opcode::Negate: return ir_.CreateNeg(a);
      case Opcode::Not: return ir_.CreateNot(a);
      case Opcode::ShiftLeft: return ir_.CreateShl(a, shift_count(a, b));
      case Opcode::ShiftRight: return ir_.CreateLShr(a, shift_count(a, b));
      case Opcode::PopCount: return ir_.CreateUnaryIntrinsic(llvm::Intrinsic::ctpop, a);
      case Opcode::LeadingZeros:
        return ir_.CreateBinaryIntrinsic(llvm::Intrinsic::ctlz, a, ir_.getFalse());
      case Opcode::Less: return ir_.CreateICmpSLT(a, b);
      case Opcode::LessEqual: return ir_.CreateICmpSLE(a, b);
      case Opcode::Equal: return ir_.CreateICmpEQ(a, b);
      case Opcode::NotEqual: return ir_.CreateICmpNE(a, b);
      case Opcode::ToInt: return ir_.CreateZExt(a, ir_.getInt64Ty());
      case Opcode::ToReal: return ir_.CreateSIToFP(a, ir_.getDoubleTy());
      case Opcode::SumLanes: return ir_.CreateAddReduce(a);
      case Opcode::AnyLane: return ir_.CreateIsNotNull(pack_lanes(ir_.CreateIsNotNull(a)));
      case Opcode::SlideLanes: {
        std::array<int, kLanes> lanes{};
        std::iota(lanes.begin(), lanes.end(), kLanes - 1);
        return ir_.CreateShuffleVector(a, b, lanes);
      }
      default: FORESTL_UNREACHABLE();
    }
  }

  void continue_if(Value condition, llvm::BasicBlock* otherwise) {
    llvm::BasicBlock* then = block("then");
    ir_.CreateCondBr(condition, then, otherwise);
    ir_.SetInsertPoint(then);
  }

  void jump(llvm::BasicBlock* target, llvm::BasicBlock* next) {
    ir_.CreateBr(target);
    ir_.SetInsertPoint(next);
  }

  void control(Opcode opcode, Value operand) {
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

  const lower::Program& program_;
  const lower::Function& source_;
  llvm::Module& module_;
  llvm::IRBuilder<> ir_;
  llvm::Function* function_ = nullptr;
  llvm::BasicBlock* entry_ = nullptr;
  std::vector<Value> values_;
  std::vector<Branch> branches_;
  std::vector<Loop> loops_;
};

}  // namespace

void translate(const lower::Program& program, llvm::Module& module) {
  for (const lower::Function& function : program.functions) {
    Translator(program, function, module).run();
  }
}

}  // namespace forestl::jit

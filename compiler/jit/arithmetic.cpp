#include "compiler/jit/arithmetic.hpp"

#include <llvm/IR/Module.h>

#include <array>
#include <numeric>
#include <optional>
#include <vector>

#include "compiler/ir/op.hpp"

namespace forestl::jit {
namespace {

using lower::kLanes;
using lower::Opcode;
using Value = llvm::Value*;

/// IEEE 754 fixes the results of these four, so they may become instructions.
std::optional<llvm::Intrinsic::ID> exact_intrinsic(ir::Op function) {
  if (function == ir::Op::Floor) return llvm::Intrinsic::floor;
  if (function == ir::Op::Ceil) return llvm::Intrinsic::ceil;
  if (function == ir::Op::Round) return llvm::Intrinsic::round;
  if (function == ir::Op::Sqrt) return llvm::Intrinsic::sqrt;
  return std::nullopt;
}

Value on_reals(llvm::IRBuilder<>& ir, Opcode opcode, Value a, Value b) {
  switch (opcode) {
    case Opcode::Add: return ir.CreateFAdd(a, b);
    case Opcode::Subtract: return ir.CreateFSub(a, b);
    case Opcode::Multiply: return ir.CreateFMul(a, b);
    case Opcode::Divide: return ir.CreateFDiv(a, b);
    case Opcode::Min: return ir.CreateSelect(ir.CreateFCmpOLT(a, b), a, b);
    case Opcode::Max: return ir.CreateSelect(ir.CreateFCmpOGT(a, b), a, b);
    case Opcode::Negate: return ir.CreateFNeg(a);
    case Opcode::Less: return ir.CreateFCmpOLT(a, b);
    case Opcode::LessEqual: return ir.CreateFCmpOLE(a, b);
    case Opcode::Equal: return ir.CreateFCmpOEQ(a, b);
    case Opcode::NotEqual: return ir.CreateFCmpONE(a, b);
    case Opcode::ToInt: return ir.CreateFPToSI(a, a->getType()->getWithNewType(ir.getInt64Ty()));
    case Opcode::Abs: return ir.CreateUnaryIntrinsic(llvm::Intrinsic::fabs, a);
    default: FORESTL_UNREACHABLE();
  }
}

Value shift_count(llvm::IRBuilder<>& ir, Value shifted, Value count) {
  count = ir.CreateAnd(count, 63);
  return shifted->getType() == count->getType() ? count : ir.CreateVectorSplat(kLanes, count);
}

Value on_integers(llvm::IRBuilder<>& ir, Opcode opcode, Value a, Value b) {
  switch (opcode) {
    case Opcode::Add: return ir.CreateAdd(a, b);
    case Opcode::Subtract: return ir.CreateSub(a, b);
    case Opcode::Multiply: return ir.CreateMul(a, b);
    case Opcode::Divide: return ir.CreateUDiv(a, b);
    case Opcode::Modulo: return ir.CreateURem(a, b);
    case Opcode::Min: return ir.CreateBinaryIntrinsic(llvm::Intrinsic::smin, a, b);
    case Opcode::Max: return ir.CreateBinaryIntrinsic(llvm::Intrinsic::smax, a, b);
    case Opcode::And: return ir.CreateAnd(a, b);
    case Opcode::Or: return ir.CreateOr(a, b);
    case Opcode::Xor: return ir.CreateXor(a, b);
    case Opcode::Negate: return ir.CreateNeg(a);
    case Opcode::Not: return ir.CreateNot(a);
    case Opcode::ShiftLeft: return ir.CreateShl(a, shift_count(ir, a, b));
    case Opcode::ShiftRight: return ir.CreateLShr(a, shift_count(ir, a, b));
    case Opcode::PopCount: return ir.CreateUnaryIntrinsic(llvm::Intrinsic::ctpop, a);
    case Opcode::LeadingZeros:
      return ir.CreateBinaryIntrinsic(llvm::Intrinsic::ctlz, a, ir.getFalse());
    case Opcode::Less: return ir.CreateICmpSLT(a, b);
    case Opcode::LessEqual: return ir.CreateICmpSLE(a, b);
    case Opcode::Equal: return ir.CreateICmpEQ(a, b);
    case Opcode::NotEqual: return ir.CreateICmpNE(a, b);
    case Opcode::ToInt: return ir.CreateZExt(a, a->getType()->getWithNewType(ir.getInt64Ty()));
    case Opcode::ToReal: return ir.CreateSIToFP(a, a->getType()->getWithNewType(ir.getDoubleTy()));
    case Opcode::SumLanes: return ir.CreateAddReduce(a);
    case Opcode::AnyLane: return ir.CreateIsNotNull(pack_lanes(ir, ir.CreateIsNotNull(a)));
    case Opcode::SlideLanes: {
      std::array<int, kLanes> lanes{};
      std::iota(lanes.begin(), lanes.end(), kLanes - 1);
      return ir.CreateShuffleVector(a, b, lanes);
    }
    default: FORESTL_UNREACHABLE();
  }
}

}  // namespace

Value compute(llvm::IRBuilder<>& ir, const lower::Instruction& instruction, Value a, Value b) {
  if (const llvm::StringRef name = library_function(instruction); !name.empty()) {
    const std::array arguments{a, b};
    return call_library(ir, name, llvm::ArrayRef(arguments).take_front(b == nullptr ? 1 : 2));
  }
  if (instruction.opcode == Opcode::Call) {
    return ir.CreateUnaryIntrinsic(*exact_intrinsic(static_cast<ir::Op>(instruction.immediate)), a);
  }
  return a->getType()->isFPOrFPVectorTy() ? on_reals(ir, instruction.opcode, a, b)
                                          : on_integers(ir, instruction.opcode, a, b);
}

llvm::StringRef library_function(const lower::Instruction& instruction) {
  if (instruction.opcode == Opcode::Modulo && instruction.type == lower::Type::Real) return "fmod";
  if (instruction.opcode != Opcode::Call) return {};
  const auto function = static_cast<ir::Op>(instruction.immediate);
  return exact_intrinsic(function) ? llvm::StringRef() : llvm::StringRef(ir::spelling(function));
}

/// `nobuiltin` stops LLVM from rewriting the call into something that rounds differently.
Value call_library(llvm::IRBuilder<>& ir, llvm::StringRef name, llvm::ArrayRef<Value> arguments) {
  const std::vector<llvm::Type*> types(arguments.size(), ir.getDoubleTy());
  llvm::CallInst* call =
      ir.CreateCall(ir.GetInsertBlock()->getModule()->getOrInsertFunction(
                        name, llvm::FunctionType::get(ir.getDoubleTy(), types, false)),
                    arguments);
  call->addFnAttr(llvm::Attribute::NoBuiltin);
  call->addFnAttr(llvm::Attribute::WillReturn);
  call->setDoesNotAccessMemory();
  call->setDoesNotThrow();
  return call;
}

Value pack_lanes(llvm::IRBuilder<>& ir, Value bits) {
  const unsigned lanes = llvm::cast<llvm::FixedVectorType>(bits->getType())->getNumElements();
  return ir.CreateZExt(ir.CreateBitCast(bits, ir.getIntNTy(lanes)), ir.getInt64Ty());
}

}  // namespace forestl::jit

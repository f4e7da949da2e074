#include "compiler/jit/lane_library.hpp"

#include <llvm/IR/Module.h>

#include <functional>
#include <string>
#include <vector>

#include "compiler/jit/arithmetic.hpp"
#include "compiler/jit/sine.hpp"

namespace forestl::jit {
namespace {

using Value = llvm::Value*;
using Body = std::function<Value(llvm::IRBuilder<>&, llvm::ArrayRef<Value>)>;

/// Calls a pure function of the module, which `body` defines at its first use. LLVM merges equal
/// calls, so the sine and cosine of one angle share their work.
Value call_helper(llvm::IRBuilder<>& ir, const std::string& name, llvm::Type* result,
                  llvm::ArrayRef<Value> arguments, const Body& body) {
  llvm::Module& module = *ir.GetInsertBlock()->getModule();
  llvm::Function* helper = module.getFunction(name);
  if (helper == nullptr) {
    const std::vector<llvm::Type*> types(arguments.size(), arguments.front()->getType());
    helper = llvm::Function::Create(llvm::FunctionType::get(result, types, false),
                                    llvm::Function::InternalLinkage, name, module);
    helper->setDoesNotThrow();
    helper->setDoesNotAccessMemory();
    helper->setWillReturn();
    llvm::IRBuilder<> inside(llvm::BasicBlock::Create(module.getContext(), "entry", helper));
    std::vector<Value> parameters;
    for (llvm::Argument& parameter : helper->args()) parameters.push_back(&parameter);
    inside.CreateRet(body(inside, parameters));
  }
  return ir.CreateCall(helper, arguments);
}

/// `known`, with the library's result in each lane in which it is NaN.
Value fill_in(llvm::IRBuilder<>& ir, llvm::StringRef name, Value known,
              llvm::ArrayRef<Value> operands) {
  const auto in_memory = [&](Value vector) {
    Value cell = ir.CreateAlloca(vector->getType());
    ir.CreateStore(vector, cell);
    return cell;
  };
  Value results = in_memory(known);
  std::vector<Value> arguments;
  for (Value operand : operands) arguments.push_back(in_memory(operand));
  Value unknown = pack_lanes(ir, ir.CreateFCmpUNO(known, known));

  llvm::BasicBlock* entry = ir.GetInsertBlock();
  llvm::BasicBlock* loop = llvm::BasicBlock::Create(ir.getContext(), "lane", entry->getParent());
  llvm::BasicBlock* end = llvm::BasicBlock::Create(ir.getContext(), "end", entry->getParent());
  ir.CreateCondBr(ir.CreateIsNotNull(unknown), loop, end);
  ir.SetInsertPoint(loop);
  llvm::PHINode* left = ir.CreatePHI(unknown->getType(), 2);
  Value lane = ir.CreateBinaryIntrinsic(llvm::Intrinsic::cttz, left, ir.getTrue());
  llvm::Type* real = ir.getDoubleTy();
  for (Value& argument : arguments) {
    argument = ir.CreateLoad(real, ir.CreateGEP(real, argument, lane));
  }
  ir.CreateStore(call_library(ir, name, arguments), ir.CreateGEP(real, results, lane));
  Value rest = ir.CreateAnd(left, ir.CreateSub(left, ir.getInt64(1)));
  left->addIncoming(unknown, entry);
  left->addIncoming(rest, loop);
  ir.CreateCondBr(ir.CreateIsNotNull(rest), loop, end);
  ir.SetInsertPoint(end);
  return ir.CreateLoad(known->getType(), results);
}

}  // namespace

Value call_in_lanes(llvm::IRBuilder<>& ir, const VectorUnit& unit, llvm::StringRef name, Value a,
                    Value b) {
  llvm::Type* reals = a->getType();
  std::vector<Value> arguments{llvm::ConstantFP::getNaN(reals), a};
  if (b != nullptr) arguments.push_back(b);
  if (kLibrarySineIsTight && unit.has_fma && (name == "sin" || name == "cos")) {
    Value both = call_helper(ir, "sincos.lanes", llvm::ArrayType::get(reals, 2), a,
                             [](llvm::IRBuilder<>& inside, llvm::ArrayRef<Value> angle) {
                               return certain_sine_and_cosine(inside, angle.front());
                             });
    arguments.front() = ir.CreateExtractValue(both, name == "sin" ? 0 : 1);
  }
  return call_helper(ir, name.str() + ".lanes", reals, arguments,
                     [&](llvm::IRBuilder<>& inside, llvm::ArrayRef<Value> in) {
                       return fill_in(inside, name, in.front(), in.drop_front());
                     });
}

}  // namespace forestl::jit

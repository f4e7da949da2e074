#include "compiler/jit/optimize.hpp"

#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/MDBuilder.h>
#include <llvm/IR/Module.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Target/TargetMachine.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include <cstddef>
#include <vector>

#include "compiler/jit/codegen.hpp"

namespace forestl::jit {
namespace {

/// Lowered code is already inlined, unrolled and vectorised, so these passes give what -O2 would
/// in a fraction of its time.
constexpr const char* kPipeline =
    "function(sroa,early-cse<memssa>,simplifycfg,instcombine<no-verify-fixpoint>,"
    "loop-mssa(loop-rotate,licm),gvn,instcombine<no-verify-fixpoint>,simplifycfg)";

constexpr std::size_t kLongestBlock = 1'000;
/// LLVM sinks a value into the part that uses it, so with short parts it spills fewer vectors.
constexpr std::size_t kPartInLanes = 80;

/// Lowering writes `when` where it wants a branch. A select, also one that a pass made out of a
/// mask, depends on data that may be random, so it must not become a branch.
void keep_selects(llvm::Module& module) {
  llvm::MDNode* unpredictable = llvm::MDBuilder(module.getContext()).createUnpredictable();
  for (llvm::Function& function : module) {
    for (llvm::Instruction& instruction : llvm::instructions(function)) {
      if (instruction.getOpcode() != llvm::Instruction::Select) continue;
      instruction.setMetadata(llvm::LLVMContext::MD_unpredictable, unpredictable);
    }
  }
}

/// LLVM would join the parts again, so each ends in a branch that it cannot see through.
void split_blocks_of(llvm::Function& function, std::size_t part) {
  std::vector<llvm::Instruction*> starts;
  for (llvm::BasicBlock& block : function) {
    if (block.size() < kLongestBlock) continue;
    std::size_t length = 0;
    for (llvm::Instruction& instruction : block) {
      if (llvm::isa<llvm::PHINode, llvm::AllocaInst>(instruction)) continue;
      if (++length % part == 0) starts.push_back(&instruction);
    }
  }
  if (starts.empty()) return;
  llvm::IRBuilder<> entry(&function.getEntryBlock().front());
  llvm::Value* never = entry.CreateAlloca(entry.getInt8Ty());
  entry.CreateStore(entry.getInt8(0), never);
  for (llvm::Instruction* start : starts) {
    llvm::IRBuilder<> ir(start);
    llvm::Value* zero = ir.CreateLoad(ir.getInt8Ty(), never, true);
    ir.SetInsertPoint(llvm::SplitBlockAndInsertIfThen(ir.CreateIsNotNull(zero), start, true));
    ir.CreateIntrinsic(llvm::Intrinsic::trap, {}, {});
  }
}

/// Between blocks LLVM packs a vector of bits into narrow lanes, only to unpack it again. As whole
/// words it stays in the form that comparisons give and selects take.
void widen_masks_of(llvm::Function& function) {
  std::vector<llvm::Instruction*> masks;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    llvm::Type* type = instruction.getType();
    if (type->isVectorTy() && type->isIntOrIntVectorTy(1) &&
        !llvm::isa<llvm::PHINode>(instruction)) {
      masks.push_back(&instruction);
    }
  }
  for (llvm::Instruction* mask : masks) {
    llvm::Value* words = nullptr;
    for (llvm::Use& use : llvm::make_early_inc_range(mask->uses())) {
      auto* user = llvm::cast<llvm::Instruction>(use.getUser());
      if (user->getParent() == mask->getParent() || llvm::isa<llvm::PHINode>(user)) continue;
      if (words == nullptr) {
        llvm::IRBuilder<> ir(mask->getNextNode());
        words = ir.CreateSExt(mask, mask->getType()->getWithNewType(ir.getInt64Ty()));
      }
      use.set(llvm::IRBuilder<>(user).CreateIsNeg(words));
    }
  }
}

}  // namespace

void optimize(llvm::Module& module, llvm::TargetMachine& machine) {
  llvm::LoopAnalysisManager loops;
  llvm::FunctionAnalysisManager functions;
  llvm::CGSCCAnalysisManager components;
  llvm::ModuleAnalysisManager modules;
  llvm::PassBuilder builder(&machine);
  builder.registerModuleAnalyses(modules);
  builder.registerCGSCCAnalyses(components);
  builder.registerFunctionAnalyses(functions);
  builder.registerLoopAnalyses(loops);
  builder.crossRegisterProxies(loops, functions, components, modules);
  llvm::ModulePassManager passes;
  if (llvm::Error error = builder.parsePassPipeline(passes, kPipeline)) {
    throw Unavailable(llvm::toString(std::move(error)));
  }
  passes.run(module, modules);
  keep_selects(module);
}

void split_long_blocks(llvm::Module& module, bool is_in_lanes) {
  for (llvm::Function& function : module) {
    split_blocks_of(function, is_in_lanes ? kPartInLanes : kLongestBlock);
    widen_masks_of(function);
  }
}

}  // namespace forestl::jit

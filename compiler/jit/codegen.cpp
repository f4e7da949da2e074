#include "compiler/jit/codegen.hpp"

#include <llvm/ADT/SmallString.h>
#include <llvm/Config/llvm-config.h>
#include <llvm/ExecutionEngine/Orc/JITTargetMachineBuilder.h>
#include <llvm/IR/LegacyPassManager.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Verifier.h>
#include <llvm/MC/MCSubtargetInfo.h>
#include <llvm/Support/TargetSelect.h>
#include <llvm/Target/TargetMachine.h>

#include <mutex>

#include "compiler/jit/optimize.hpp"
#include "compiler/jit/translate.hpp"

namespace forestl::jit {
namespace {

/// Optimising takes some 80 microseconds an instruction. Past this many, a program of unknown use
/// is compiled without it, so that huge formulas still start promptly.
constexpr std::size_t kMostOptimised = 6'000;
/// Lowered ones. Optimising more would hold up an interrupt for over ten seconds.
constexpr std::size_t kMostOptimisedForLongUse = 120'000;

bool is_worth_the_wait(const lower::Program& program) {
  return program.use == lower::Use::Long && program.instructions() <= kMostOptimisedForLongUse;
}

template <class T>
T available(llvm::Expected<T> result) {
  if (!result) throw Unavailable(llvm::toString(result.takeError()));
  return std::move(*result);
}

/// The only difference between LLVM 18 and 22 that concerns us.
void set_triple(llvm::Module& module, const llvm::Triple& triple) {
#if LLVM_VERSION_MAJOR >= 21
  module.setTargetTriple(triple);
#else
  module.setTargetTriple(triple.str());
#endif
}

VectorUnit vector_unit(const llvm::TargetMachine& machine) {
  if (!machine.getTargetTriple().isX86()) return {.has_fma = machine.getTargetTriple().isAArch64()};
  const auto has = [&](const char* feature) {
    return machine.getMCSubtargetInfo()->checkFeatures(feature);
  };
  if (has("+avx512dq")) return {.register_lanes = 8, .has_fma = true};
  return {
      .register_lanes = has("+avx2") ? 4U : 2U, .converts_integers = false, .has_fma = has("+fma")};
}

}  // namespace

CodeGenerator::CodeGenerator(const std::string& cpu) {
  static std::once_flag initialized;
  std::call_once(initialized, [] {
    llvm::InitializeNativeTarget();
    llvm::InitializeNativeTargetAsmPrinter();
  });
  auto target = available(llvm::orc::JITTargetMachineBuilder::detectHost());
  target.setRelocationModel(llvm::Reloc::PIC_).setCodeModel(llvm::CodeModel::Small);
  target.getOptions().AllowFPOpFusion = llvm::FPOpFusion::Strict;
  machine_ = available(target.createTargetMachine());
  if (!cpu.empty()) {
    // LLVM would abort on an unknown name.
    if (!machine_->getMCSubtargetInfo()->isCPUStringValid(cpu)) {
      throw Unavailable("LLVM knows no processor `" + cpu + "`");
    }
    machine_ = available(target.setCPU(cpu).setFeatures("").createTargetMachine());
  }
  unit_ = vector_unit(*machine_);
}

CodeGenerator::~CodeGenerator() = default;

std::size_t CodeGenerator::lanes(const lower::Program& program) const {
  return is_worth_the_wait(program) ? unit_.lanes_for(program) : 1;
}

void CodeGenerator::build(const lower::Program& program, llvm::Module& module) {
  module.setDataLayout(machine_->createDataLayout());
  set_triple(module, machine_->getTargetTriple());
  if (lanes(program) > 1) {
    translate_in_lanes(program, unit_, module);
  } else {
    translate(program, module);
  }

  // Packaged builds of LLVM have no assertions, so invalid IR would crash or miscompile.
  std::string faults;
  llvm::raw_string_ostream stream(faults);
  if (llvm::verifyModule(module, &stream)) throw std::logic_error("invalid LLVM IR: " + faults);

  const bool hasty = program.use == lower::Use::Unknown
                         ? module.getInstructionCount() > kMostOptimised
                         : !is_worth_the_wait(program);
  machine_->setOptLevel(hasty ? llvm::CodeGenOptLevel::None : llvm::CodeGenOptLevel::Default);
  machine_->setFastISel(hasty);
  if (!hasty) optimize(module, *machine_);
  split_long_blocks(module, lanes(program) > 1);
}

std::string CodeGenerator::object(const lower::Program& program) {
  llvm::LLVMContext context;
  context.setDiscardValueNames(true);
  llvm::Module module("forestl", context);
  build(program, module);

  llvm::SmallString<0> bytes;
  llvm::raw_svector_ostream stream(bytes);
  llvm::legacy::PassManager passes;
  if (machine_->addPassesToEmitFile(passes, stream, nullptr, llvm::CodeGenFileType::ObjectFile)) {
    throw Unavailable("LLVM cannot write objects for this machine");
  }
  passes.run(module);
  return std::string(bytes);
}

std::string CodeGenerator::listing(const lower::Program& program) {
  llvm::LLVMContext context;
  llvm::Module module("forestl", context);
  build(program, module);
  std::string text;
  llvm::raw_string_ostream stream(text);
  module.print(stream, nullptr);
  return text;
}

}  // namespace forestl::jit

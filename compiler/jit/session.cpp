#include "compiler/jit/session.hpp"

#include <llvm/Config/llvm-config.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>

#include <cmath>
#include <utility>

#include "compiler/ir/arithmetic.hpp"

#if LLVM_VERSION_MAJOR >= 20
#include <llvm/ExecutionEngine/Orc/AbsoluteSymbols.h>
#endif

namespace forestl::jit {
namespace {

void require(llvm::Error error) {
  if (error) throw Unavailable(llvm::toString(std::move(error)));
}

/// ORC would look these up among the process's global symbols. They are not there if a host without
/// libm has opened us with RTLD_LOCAL, and only our own are sure to round as the interpreter does.
llvm::orc::SymbolMap math_functions(llvm::orc::LLJIT& linker) {
  llvm::orc::SymbolMap symbols;
  const auto add = [&](llvm::StringRef name, ir::CFunction code) {
    using Address = llvm::orc::ExecutorAddr;
    symbols[linker.mangleAndIntern(name)] = {
        code.unary != nullptr ? Address::fromPtr(code.unary) : Address::fromPtr(code.binary),
        llvm::JITSymbolFlags::Exported | llvm::JITSymbolFlags::Callable};
  };
  add("fmod", ::fmod);
  add("trunc", ::trunc);  // LLVM's own `round` may call it.
  for (const ir::OpInfo& row : ir::kOperators) {
    if (row.family == ir::Family::Function) add(row.spelling, ir::c_function(row.op));
  }
  return symbols;
}

}  // namespace

Session::Session(const std::string& cpu) : generator_(cpu) {
  // Lowered code has no constructors or thread-local data, so it needs no platform runtime.
  auto linker =
      llvm::orc::LLJITBuilder().setPlatformSetUp(llvm::orc::setUpInactivePlatform).create();
  require(linker.takeError());
  linker_ = std::move(*linker);
  // ORC would print. The same failure comes back from the look-up that caused it.
  linker_->getExecutionSession().setErrorReporter(llvm::consumeError);
  // Each program's library searches this one.
  require(linker_->getProcessSymbolsJITDylib()->define(
      llvm::orc::absoluteSymbols(math_functions(*linker_))));
}

LoadedCode Session::load(const lower::Program& program) {
  // A library of its own lets each program use the same names, and be freed by itself.
  auto library = linker_->createJITDylib("program" + std::to_string(++loaded_));
  require(library.takeError());
  LoadedCode code{.lanes = generator_.lanes(program)};
  code.memory = {&*library, [linker = linker_](llvm::orc::JITDylib* unused) {
                   llvm::consumeError(linker->getExecutionSession().removeJITDylib(*unused));
                 }};
  require(linker_->addObjectFile(*library,
                                 llvm::MemoryBuffer::getMemBufferCopy(generator_.object(program))));
  for (const lower::Function& function : program.functions) {
    auto address = linker_->lookup(*library, function.name);
    require(address.takeError());
    code.addresses.push_back(address->toPtr<void*>());
  }
  return code;
}

}  // namespace forestl::jit

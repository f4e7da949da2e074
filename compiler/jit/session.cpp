#include "compiler/jit/session.hpp"

#include <llvm/Config/llvm-config.h>
#include <llvm/ExecutionEngine/Orc/LLJIT.h>

#include <cmath>
#include <utility>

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
  const auto add = [&](const char* name, auto* function) {
    symbols[linker.mangleAndIntern(name)] = {
        llvm::orc::ExecutorAddr::fromPtr(function),
        llvm::JITSymbolFlags::Exported | llvm::JITSymbolFlags::Callable};
  };
  using Unary = std::pair<const char*, double (*)(double)>;
  using Binary = std::pair<const char*, double (*)(double, double)>;
  for (const auto& [name, function] : std::initializer_list<Unary>{{"floor", ::floor},
                                                                   {"ceil", ::ceil},
                                                                   {"round", ::round},
                                                                   {"trunc", ::trunc},
                                                                   {"sqrt", ::sqrt},
                                                                   {"exp", ::exp},
                                                                   {"log", ::log},
                                                                   {"sin", ::sin},
                                                                   {"cos", ::cos},
                                                                   {"tan", ::tan}}) {
    add(name, function);
  }
  for (const auto& [name, function] :
       std::initializer_list<Binary>{{"pow", ::pow}, {"atan2", ::atan2}, {"fmod", ::fmod}}) {
    add(name, function);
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
  LoadedCode code;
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

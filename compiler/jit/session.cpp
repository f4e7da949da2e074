#include "compiler/jit/session.hpp"

#include <llvm/ExecutionEngine/Orc/LLJIT.h>

namespace forestl::jit {
namespace {

void require(llvm::Error error) {
  if (error) throw Unavailable(llvm::toString(std::move(error)));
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

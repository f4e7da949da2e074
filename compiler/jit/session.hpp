#pragma once

#include <memory>
#include <string>
#include <vector>

#include "compiler/jit/codegen.hpp"

namespace llvm::orc {
class LLJIT;
}

namespace forestl::jit {

struct LoadedCode {
  std::vector<void*> addresses;  ///< Of the program's functions, in their order.
  std::shared_ptr<void> memory;  ///< Releasing it frees the code. It may outlive its session.
  std::size_t lanes = 1;
};

/// Compiles programs and links them into this process, through LLVM ORC. Throws `Unavailable`.
class Session {
 public:
  explicit Session(const std::string& cpu);

  LoadedCode load(const lower::Program& program);

 private:
  CodeGenerator generator_;
  std::shared_ptr<llvm::orc::LLJIT> linker_;
  std::size_t loaded_ = 0;
};

}  // namespace forestl::jit

#pragma once

#include <memory>
#include <stdexcept>
#include <string>

#include "compiler/jit/vector_unit.hpp"
#include "compiler/lower/program.hpp"

namespace llvm {
class Module;
class TargetMachine;
}  // namespace llvm

namespace forestl::jit {

/// LLVM cannot make or load code on this machine.
class Unavailable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The one LLVM pipeline, for the JIT and for emitted objects alike. For one thread at a time.
class CodeGenerator {
 public:
  /// For a processor of this machine's architecture, by LLVM's name; if empty, for the host's.
  explicit CodeGenerator(const std::string& cpu);
  ~CodeGenerator();

  std::size_t lanes(const lower::Program& program) const;

  /// A position-independent object file.
  std::string object(const lower::Program& program);
  std::string listing(const lower::Program& program);

 private:
  void build(const lower::Program& program, llvm::Module& module);

  std::unique_ptr<llvm::TargetMachine> machine_;
  VectorUnit unit_;
};

}  // namespace forestl::jit

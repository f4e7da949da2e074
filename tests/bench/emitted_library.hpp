#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "compiler/ir/graph.hpp"
#include "tests/support/c_project.hpp"

namespace forestl::bench {

/// C that includes the headers of a project, compiled by the system's compiler with -O2, and
/// loaded.
class CompiledC {
 public:
  CompiledC(const testing::CProject& project, const std::string& source);

  template <class Signature>
  Signature* function(const std::string& name) const {
    return reinterpret_cast<Signature*>(symbol(name));
  }

 private:
  void* symbol(const std::string& name) const;

  std::shared_ptr<void> library_;
};

/// Formulas emitted as C headers, and compiled so. Each step is a call through a pointer, which
/// nothing can inline.
class EmittedLibrary {
 public:
  /// `Result` is bool for verdicts, and double for robustness.
  template <class Result>
  struct Monitor {
    void* (*restart)();
    Result (*step)(void* state, const double* samples);
  };

  EmittedLibrary(ir::Graph& graph, std::span<const ir::NodeId> formulas);

  template <class Result>
  Monitor<Result> monitor(ir::NodeId formula) const {
    const std::string prefix = name(formula, std::is_same_v<Result, double>);
    return {library_->function<void*()>(prefix + "_restart"),
            library_->function<Result(void*, const double*)>(prefix + "_call")};
  }

 private:
  static std::string name(ir::NodeId formula, bool robustness);

  std::optional<CompiledC> library_;
};

}  // namespace forestl::bench

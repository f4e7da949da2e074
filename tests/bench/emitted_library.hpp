#pragma once

#include <memory>
#include <span>
#include <string>

#include "compiler/ir/graph.hpp"

namespace forestl::bench {

/// Formulas emitted as C headers, compiled by the system's compiler with -O2, and loaded. Each step
/// is a call through a pointer, which nothing can inline.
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
    return {reinterpret_cast<void* (*)()>(symbol(prefix + "_restart")),
            reinterpret_cast<Result (*)(void*, const double*)>(symbol(prefix + "_call"))};
  }

 private:
  static std::string name(ir::NodeId formula, bool robustness);
  void* symbol(const std::string& function) const;

  std::shared_ptr<void> library_;
};

}  // namespace forestl::bench

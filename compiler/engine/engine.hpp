#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/engine/routine.hpp"

namespace forestl::lower {
struct Program;
}

namespace forestl::engine {

enum class Kind : std::uint8_t { Jit, Interp };

/// "jit" or "interp".
std::string_view name(Kind kind);

/// How often programs of one name were compiled, for `--stats`.
struct Compilation {
  std::string name;
  std::int64_t times = 0;
  std::int64_t instructions = 0;
  double seconds = 0;
};

/// Turns lowered programs into something to call. The runtime sees no other back end. Safe to use
/// from several threads.
///
/// LLVM starts at the first compilation. If it cannot, the engine says why through `warn` and
/// interprets. `FORESTL_CPU` in the environment names a processor to compile for, such as
/// `haswell`, in place of the host's.
class Engine {
 public:
  explicit Engine(Kind kind, std::function<void(std::string_view)> warn = {});
  ~Engine();

  Kind kind() const;
  /// Modules that were already compiled stay as they are.
  void switch_to(Kind kind);

  /// The last few programs are remembered; any other module frees its code with its last user.
  std::shared_ptr<const Module> compile(lower::Program program);
  /// The same for a program that takes its constants as arguments. Many more are remembered.
  /// Its instructions are about to run `runs` times each, on average. It is optimised, and given
  /// its lanes, once the runs of all calls would have paid for that.
  std::shared_ptr<const Module> compile_candidate(lower::Program program, double runs);

  /// For the few programs that take everything as arguments: lowers and compiles once per `key`.
  std::shared_ptr<const Module> shape(const std::string& key,
                                      const std::function<lower::Program()>& lower);

  std::vector<Compilation> compilations() const;
  double compile_seconds() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// The optimised LLVM IR of `program`, for `check --dump llvm`.
std::string llvm_listing(const lower::Program& program);

}  // namespace forestl::engine

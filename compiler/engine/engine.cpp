#include "compiler/engine/engine.hpp"

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <list>
#include <map>
#include <mutex>

#include "compiler/interp/interpreter.hpp"
#include "compiler/jit/codegen.hpp"
#include "compiler/jit/session.hpp"
#include "compiler/lower/program.hpp"
#include "grammar/assert.hpp"

namespace forestl::engine {
namespace {

constexpr std::size_t kRememberedPrograms = 16;
/// A search comes back to the shapes of its candidates.
constexpr std::size_t kRememberedCandidates = 256;
/// Some tens of MiB.
constexpr std::size_t kRememberedInstructions = 500'000;
/// Optimising and running both take time in proportion to the code, so its size cancels.
constexpr double kRunsWorthOptimising = 250'000;

std::string chosen_cpu() {
  const char* cpu = std::getenv("FORESTL_CPU");
  return cpu == nullptr ? "" : cpu;
}

/// A program with its machine code, or without any for the interpreter.
class LoadedModule final : public Module {
 public:
  explicit LoadedModule(const lower::Program& program, jit::LoadedCode native = {})
      : native_(std::move(native)) {
    for (const lower::Function& function : program.functions) {
      names_.push_back(function.name);
      if (native_.addresses.empty()) bytecode_.emplace_back(program, function);
    }
  }

  std::size_t lanes() const override { return native_.lanes; }

  std::size_t index_of(std::string_view function) const override {
    const auto found = std::ranges::find(names_, function);
    FORESTL_ASSERT(found != names_.end());
    return static_cast<std::size_t>(found - names_.begin());
  }

  void* address(std::size_t function) const override {
    return native_.addresses.empty() ? nullptr : native_.addresses[function];
  }

  std::uint64_t interpret(std::size_t function,
                          std::span<const std::uint64_t> arguments) const override {
    FORESTL_ASSERT(function < bytecode_.size());
    return bytecode_[function].run(arguments);
  }

 private:
  std::vector<std::string> names_;
  jit::LoadedCode native_;
  std::vector<interp::Bytecode> bytecode_;
};

}  // namespace

struct Engine::State {
  struct Remembered {
    lower::Program program;
    std::shared_ptr<const Module> module;
    double runs = 0;  ///< Of a candidate, so far.
  };
  /// The one last asked for comes first.
  using Recent = std::list<Remembered>;

  Kind kind;
  std::function<void(std::string_view)> warn;
  std::mutex mutex;
  std::unique_ptr<jit::Session> jit;
  std::map<std::string, std::shared_ptr<const Module>> shapes;
  Recent recent;
  Recent candidates;
  std::vector<Compilation> compilations;

  /// Adds the time of `work` to the row of `--stats` that is called `name`.
  template <class Work>
  auto timed(const std::string& name, std::int64_t instructions, Work work) {
    const auto start = std::chrono::steady_clock::now();
    auto result = work();
    auto row = std::ranges::find(compilations, name, &Compilation::name);
    if (row == compilations.end()) row = compilations.insert(row, {.name = name});
    row->times += 1;
    row->instructions += instructions;
    row->seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    return result;
  }

  std::shared_ptr<const Module> build(const lower::Program& program) {
    const auto instructions = static_cast<std::int64_t>(program.instructions());
    try {
      if (kind == Kind::Jit) {
        if (!jit) {
          jit = timed("starting LLVM", 0,
                      [] { return std::make_unique<jit::Session>(chosen_cpu()); });
        }
        return timed(program.name, instructions,
                     [&] { return std::make_shared<LoadedModule>(program, jit->load(program)); });
      }
    } catch (const jit::Unavailable& reason) {
      kind = Kind::Interp;
      if (warn) {
        warn(std::string("the JIT cannot start (") + reason.what() + "); interpreting instead");
      }
    }
    return timed(program.name, instructions,
                 [&] { return std::make_shared<LoadedModule>(program); });
  }

  /// The entry of `program`, without a module if it is new. Keeps at most `most` in `known`.
  static Remembered& recall(Recent& known, std::size_t most, lower::Program program) {
    const auto found = std::ranges::find(known, program, &Remembered::program);
    if (found != known.end()) {
      known.splice(known.begin(), known, found);
      return *found;
    }
    std::size_t instructions = 0;
    for (const Remembered& entry : known) instructions += entry.program.instructions();
    while (known.size() >= most || instructions > kRememberedInstructions) {
      instructions -= known.back().program.instructions();
      known.pop_back();
    }
    return known.emplace_front(Remembered{std::move(program)});
  }
};

std::string_view name(Kind kind) {
  return kind == Kind::Jit ? "jit" : "interp";
}

Engine::Engine(Kind kind, std::function<void(std::string_view)> warn)
    : state_(std::make_unique<State>()) {
  state_->kind = kind;
  state_->warn = std::move(warn);
}

Engine::~Engine() = default;

Kind Engine::kind() const {
  const std::scoped_lock lock(state_->mutex);
  return state_->kind;
}

void Engine::switch_to(Kind kind) {
  const std::scoped_lock lock(state_->mutex);
  if (kind == state_->kind) return;
  state_->kind = kind;
  state_->shapes.clear();
  state_->recent.clear();
  state_->candidates.clear();
}

std::shared_ptr<const Module> Engine::compile(lower::Program program) {
  const std::scoped_lock lock(state_->mutex);
  auto& known = State::recall(state_->recent, kRememberedPrograms, std::move(program));
  if (!known.module) known.module = state_->build(known.program);
  return known.module;
}

std::shared_ptr<const Module> Engine::compile_candidate(lower::Program program, double runs) {
  const std::scoped_lock lock(state_->mutex);
  auto& known = State::recall(state_->candidates, kRememberedCandidates, std::move(program));
  const auto use_after = [](double total) {
    return total < kRunsWorthOptimising ? lower::Use::Brief : lower::Use::Long;
  };
  const lower::Use use = use_after(known.runs + runs);
  if (!known.module || use != use_after(known.runs)) {
    lower::Program marked = known.program;
    marked.use = use;
    known.module = state_->build(marked);
  }
  known.runs += runs;
  return known.module;
}

std::shared_ptr<const Module> Engine::shape(const std::string& key,
                                            const std::function<lower::Program()>& lower) {
  const std::scoped_lock lock(state_->mutex);
  std::shared_ptr<const Module>& module = state_->shapes[key];
  if (!module) module = state_->build(lower());
  return module;
}

std::vector<Compilation> Engine::compilations() const {
  const std::scoped_lock lock(state_->mutex);
  return state_->compilations;
}

double Engine::compile_seconds() const {
  double seconds = 0;
  for (const Compilation& compilation : compilations()) seconds += compilation.seconds;
  return seconds;
}

std::string llvm_listing(const lower::Program& program) {
  return jit::CodeGenerator(chosen_cpu()).listing(program);
}

}  // namespace forestl::engine

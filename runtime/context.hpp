#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "compiler/engine/engine.hpp"
#include "compiler/ir/graph.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl {

namespace cluster {
class Scheduler;
}
namespace fmu {
struct LoadedFmus;
}
namespace simulation {
class Simulator;
struct IdleChildren;
}  // namespace simulation

/// Thrown by work that the user stopped and that has no partial result to give.
class Interrupted : public std::exception {
 public:
  const char* what() const noexcept override { return "interrupted"; }
};

/// How far a long search has come.
struct Progress {
  std::int64_t level = 0;
  double share_done = 0;
  double best_score = 0;
  std::optional<double> seconds_left;
  std::string status;  ///< If not empty, it is shown in place of the level and the share.
};

/// The time that one kind of work took in all, compilation excluded.
struct Timing {
  std::string activity;
  std::int64_t times = 0;
  double seconds = 0;
};

/// What all work of one run shares. The library never prints: it reports through the callbacks.
struct Context {
  explicit Context(engine::Kind kind = engine::Kind::Jit);

  ir::Graph graph;
  engine::Engine engine;
  int threads;                    ///< By default, every core.
  std::size_t memory_budget;      ///< In bytes; by default half of what this process may use.
  double simulator_timeout = 60;  ///< Seconds that an outside simulator may take to answer.

  std::function<void(std::string_view)> note = [](std::string_view) {};
  /// Shows what `warn` passes on; by default as a note. Unlike notes, warnings cannot be turned
  /// off.
  Warn show_warning;
  /// Gets the lines of `verbose`, if it is set.
  std::function<void(std::string_view)> show_search;
  /// Called from one thread at a time; with nothing when the work that was reported has ended.
  std::function<void(const std::optional<Progress>&)> progress = [](const auto&) {};
  /// May be set from a signal handler.
  std::atomic<bool> interrupted = false;
  std::vector<Timing> timings;
  std::vector<std::string> loaded_files;  ///< So that nothing writes over one unawares.
  std::shared_ptr<simulation::IdleChildren> idle_children;
  std::shared_ptr<fmu::LoadedFmus> loaded_fmus;
  /// Commands that the embedding program answers itself, on the calling thread, in place of a
  /// child.
  std::map<std::vector<std::string>, std::function<std::unique_ptr<simulation::Simulator>()>>
      hosted_simulators;
  cluster::Scheduler* scheduler = nullptr;  ///< Set where other processes help with large searches.

  /// For input that may not mean what its author thinks. Passes on each message once for each
  /// place, until `forget_warnings`. For the main thread.
  void warn(const Diagnostic& warning);
  Warn warner() {
    return [this](const Diagnostic& warning) { warn(warning); };
  }
  void forget_warnings() { warned_.clear(); }

  void stop_if_interrupted() const {
    if (interrupted) throw Interrupted();
  }

 private:
  std::set<std::tuple<std::shared_ptr<const Source>, std::uint32_t, std::string>> warned_;
};

/// Adds its own lifetime to the context's timings. For the main thread.
class Stopwatch {
 public:
  Stopwatch(Context& context, std::string_view activity);
  Stopwatch(const Stopwatch&) = delete;
  Stopwatch& operator=(const Stopwatch&) = delete;
  ~Stopwatch();

 private:
  Context& context_;
  std::size_t timing_;
  double compile_seconds_before_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace forestl

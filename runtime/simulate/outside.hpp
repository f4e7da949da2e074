#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "compiler/ir/system.hpp"
#include "runtime/context.hpp"
#include "runtime/simulate/simulator.hpp"

namespace forestl::simulation {

/// How many threads may run traces of `system` at once. If one, it is the calling thread.
int threads_for(Context& context, const ir::System& system);

/// Whether the simulator of `system` can save its state and go on from it later.
bool can_restart(Context& context, const ir::System& system);

/// Runs traces on the `Simulator` that a system names. Make and destroy it on the main thread.
/// Faults are thrown as `Error`, with their trace and step.
class OutsideSimulator {
 public:
  OutsideSimulator(Context& context, const ir::System& system);

  /// `words` begin with the states and then the controls, as the record of a lowered loop does.
  /// A reset takes the start values from them, and a step the controls. Both leave the new state.
  void reset(std::uint64_t seed, std::int64_t trace, std::span<std::uint64_t> words);
  void step(std::span<std::uint64_t> words);

  /// As those of a `Simulator`.
  void save(std::vector<std::uint64_t>& words);
  void restore(std::span<const std::uint64_t> words);

  /// Of the latest answer.
  bool is_done() const { return is_done_; }
  bool is_truncated() const { return is_truncated_; }
  /// Whether any answer so far had `Answer::has_odd_done`.
  bool sent_odd_done() const { return sent_odd_done_; }

 private:
  template <class Request>
  auto ask(const Request& request);
  std::span<const double> samples_of(std::span<const std::uint64_t> words);
  void take(const Answer& answer, std::span<std::uint64_t> words);

  const ir::System& system_;
  std::unique_ptr<Simulator> simulator_;
  std::vector<double> samples_;
  bool is_done_ = false;
  bool is_truncated_ = false;
  bool sent_odd_done_ = false;
  std::int64_t trace_ = 0;
  std::int64_t step_ = 0;
};

}  // namespace forestl::simulation

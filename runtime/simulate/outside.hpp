#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "compiler/ir/system.hpp"
#include "runtime/context.hpp"
#include "runtime/simulate/child_process.hpp"

namespace forestl::simulation {

/// Children that rest between simulations, by command: a simulator may be slow to start.
struct IdleSimulators {
  std::multimap<std::vector<std::string>, std::unique_ptr<ChildProcess>> children;
};

/// Speaks the protocol of docs/simulators.md with one child, which it takes from the context's idle
/// ones or starts. Make and destroy it on the main thread. Faults are thrown as `Error`.
class OutsideSimulator {
 public:
  OutsideSimulator(Context& context, const ir::System& system);
  OutsideSimulator(const OutsideSimulator&) = delete;
  OutsideSimulator& operator=(const OutsideSimulator&) = delete;
  ~OutsideSimulator();

  /// Both give the new state, in the order of the system's states.
  std::vector<double> reset(std::uint64_t seed, std::int64_t trace);
  std::vector<double> step(std::span<const double> controls);
  /// Whether the simulator has said that its latest state is the last of the trace.
  bool is_done() const { return is_done_; }
  /// Whether any answer so far had `Answer::has_odd_done`.
  bool sent_odd_done() const { return sent_odd_done_; }

 private:
  std::vector<double> ask(const std::string& request);

  Context& context_;
  const ir::System& system_;
  std::unique_ptr<ChildProcess> child_;
  bool owes_answer_ = false;
  bool is_done_ = false;
  bool sent_odd_done_ = false;
  std::int64_t trace_ = 0;
  std::int64_t step_ = 0;
};

}  // namespace forestl::simulation

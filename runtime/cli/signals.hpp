#pragma once

#include <atomic>

namespace forestl::cli {

/// While it lives, SIGINT and SIGTERM set a flag that asks the work to stop with its best so far.
/// A signal that the parent process ignored stays ignored.
class StopSignals {
 public:
  explicit StopSignals(std::atomic<bool>& interrupted);
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();
};

/// Otherwise a second Ctrl-C ends the program at once.
void survive_repeated_interrupts();

/// While there is no work to stop, as at a prompt, SIGTERM ends the program at once.
void set_idle(bool is_idle);

bool was_terminated();

/// Ends the program by SIGTERM, so that its parent sees what it asked for.
[[noreturn]] void end_as_terminated();

}  // namespace forestl::cli

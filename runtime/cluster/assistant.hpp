#pragma once

#include <chrono>
#include <mutex>
#include <optional>

#include "runtime/cluster/protocol.hpp"
#include "runtime/cluster/scheduler.hpp"

namespace forestl::cluster {

/// The side of every rank but 0: it takes tasks from the `Scheduler`.
class Assistant {
 public:
  explicit Assistant(Network& network) : network_(network) {}

  /// Waits for the `problem` and `part` of the next job. Empty once rank 0 has finished.
  std::optional<Answer> next_job();

  /// Runs tasks of that job until none is left.
  void run(const Work& work, int threads);

  /// For long tasks to call often: trades findings now and then. False if the job is cancelled.
  bool keep_in_touch(const Work& work);

 private:
  using Clock = std::chrono::steady_clock;

  Answer ask(Question::Wish wish, bool finished_task, const Work& work);

  Network& network_;
  std::mutex mutex_;
  std::uint64_t job_ = 0;
  Clock::time_point last_contact_;
};

}  // namespace forestl::cluster

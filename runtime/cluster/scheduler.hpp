#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/cluster/network.hpp"

namespace forestl::cluster {

/// Independent tasks with a shared best result, as each rank sees them. All of these may be called
/// from several threads.
struct Work {
  std::function<void(std::size_t task, int thread)> run;
  std::function<std::string()> findings;
  std::function<void(std::string_view)> merge;
};

struct Job {
  std::shared_ptr<const std::string>
      problem;       ///< Sent to each rank once, however many jobs use it.
  std::string part;  ///< Which part of the problem the tasks cover.
  std::size_t tasks = 0;
  std::function<bool()> cancelled;
  std::function<void()> on_task_done_elsewhere;
};

/// Rank 0's side: deals tasks, in order and on demand, to its own threads and to the other ranks.
class Scheduler {
 public:
  explicit Scheduler(Network& network);
  Scheduler(const Scheduler&) = delete;
  Scheduler& operator=(const Scheduler&) = delete;
  /// Dismisses the other ranks.
  ~Scheduler();

  /// Returns when every task is done or cancelled, and all findings are merged.
  void run(const Job& job, const Work& work, int threads);

  std::int64_t tasks_done_elsewhere() const { return tasks_done_elsewhere_; }

 private:
  struct Deal;
  struct Peer {
    bool awaits_job = false;
    std::weak_ptr<const std::string> problem;
  };

  void serve(Deal& deal);
  void answer(Deal& deal, const Message& message);
  void offer_job(const Deal& deal, int rank);

  Network& network_;
  std::vector<Peer> peers_;
  std::uint64_t jobs_ = 0;
  std::int64_t tasks_done_elsewhere_ = 0;
};

}  // namespace forestl::cluster

#include "runtime/parallel.hpp"

#include <tbb/global_control.h>
#include <tbb/info.h>
#include <tbb/task_arena.h>
#include <tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>

#include "runtime/cgroup.hpp"

namespace forestl {

int available_threads() {
  static const int allowed = cgroup_limits().cores;
  return std::min(tbb::info::default_concurrency(), allowed);
}

void parallel_for(int threads, std::size_t tasks,
                  const std::function<void(std::size_t task, int worker)>& work) {
  const int workers = static_cast<int>(std::min(static_cast<std::size_t>(threads), tasks));
  if (workers <= 1) {
    for (std::size_t task = 0; task < tasks; ++task) work(task, 0);
    return;
  }

  std::atomic<std::size_t> next = 0;
  std::mutex failure_mutex;
  std::size_t failed_task = tasks;
  std::exception_ptr failure;
  const auto drain = [&](int worker) {
    for (std::size_t task = next++; task < tasks; task = next++) {
      try {
        work(task, worker);
      } catch (...) {
        next = tasks;
        const std::scoped_lock lock(failure_mutex);
        if (task < failed_task) {
          failed_task = task;
          failure = std::current_exception();
        }
      }
    }
  };
  // As much as the main thread has by default, since a controller's tables may take 5 MiB.
  static const tbb::global_control stack(tbb::global_control::thread_stack_size, 8U << 20U);
  // oneTBB prints a warning if an arena asks for more threads than the machine has.
  tbb::task_arena(std::min(workers, tbb::info::default_concurrency())).execute([&] {
    tbb::task_group group;
    for (int worker = 1; worker < workers; ++worker) group.run([&, worker] { drain(worker); });
    group.run_and_wait([&] { drain(0); });
  });
  if (failure) std::rethrow_exception(failure);
}

}  // namespace forestl

#pragma once

#include <cstddef>
#include <functional>

namespace forestl {

int available_threads();

/// Runs `work(task, worker)` for each task below `tasks`, handing them out in ascending order.
/// No two calls with the same `worker`, which is below `threads`, overlap. If tasks throw, the
/// exception of the lowest one is rethrown, so errors do not depend on the number of threads.
void parallel_for(int threads, std::size_t tasks,
                  const std::function<void(std::size_t task, int worker)>& work);

}  // namespace forestl

#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <vector>

namespace forestl {

int available_threads();

/// Runs `work(task, worker)` for each task below `tasks`, handing them out in ascending order.
/// No two calls with the same `worker`, which is below `threads`, overlap. If tasks throw, the
/// exception of the lowest one is rethrown, so errors do not depend on the number of threads.
void parallel_for(int threads, std::size_t tasks,
                  const std::function<void(std::size_t task, int worker)>& work);

/// `make(i)` for each i below `count`, made in parallel.
template <class Make>
auto make_each(int threads, std::size_t count, const Make& make) {
  using Made = decltype(make(count));
  std::vector<std::optional<Made>> slots(count);
  parallel_for(threads, count, [&](std::size_t i, int) { slots[i] = make(i); });
  std::vector<Made> made;
  made.reserve(count);
  for (std::optional<Made>& place : slots) made.push_back(std::move(*place));
  return made;
}

}  // namespace forestl

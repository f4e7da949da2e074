#include "runtime/mining/learn/window_grid.hpp"

#include <algorithm>
#include <set>

#include "runtime/mining/learn/tuning.hpp"

namespace forestl::mining::learn {
namespace {

/// A single step has one level, so it needs no second window for the lowest.
void add_both_kinds(std::set<Window>& windows, std::uint32_t near, std::uint32_t far) {
  if (near == Window::kEndless) return;
  if (near <= far) windows.insert({near, far, false});
  if (near < far) windows.insert({near, far, true});
}

}  // namespace

std::vector<Window> coarse_windows(std::span<const std::uint32_t> times, bool from_start_only) {
  std::set<Window> windows;
  std::uint32_t last = 0;
  for (const std::uint32_t time : times) {
    if (time / 2 < last && time != times.back()) continue;
    add_both_kinds(windows, times.front(), time);
    if (!from_start_only || time <= kTuning.recent_steps) add_both_kinds(windows, time, time);
    if (!from_start_only && time != times.front()) add_both_kinds(windows, last, time);
    last = time;
  }
  return {windows.begin(), windows.end()};
}

std::vector<Window> nearby_windows(std::span<const std::uint32_t> times, Window window) {
  const auto around = [&](std::uint32_t bound) {
    const std::ptrdiff_t at = std::ranges::lower_bound(times, bound) - times.begin();
    return std::span(times.begin() + std::max(at - kTuning.nearby_times, std::ptrdiff_t{0}),
                     times.begin() + std::min(at + kTuning.nearby_times + 1, std::ssize(times)));
  };
  std::set<Window> windows;
  for (const std::uint32_t far : around(window.far)) {
    add_both_kinds(windows, window.near, far);
    add_both_kinds(windows, far, far);
  }
  for (const std::uint32_t near : around(window.near)) {
    add_both_kinds(windows, near, window.far);
    const std::uint32_t far = near + (window.far - window.near);
    if (std::ranges::binary_search(times, far)) add_both_kinds(windows, near, far);
  }
  return {windows.begin(), windows.end()};
}

}  // namespace forestl::mining::learn

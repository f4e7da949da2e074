#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "compiler/ir/graph.hpp"

namespace forestl::mining::learn {

/// The highest or lowest level of a feature from `near` to `far` steps back. An atom held once in
/// that time if the highest level is above its cut, and historically if the lowest is.
struct Window {
  /// The `far` of a window that reaches back to the start of the trace.
  static constexpr std::uint32_t kEndless = 0x7FFFFFFF;

  std::uint32_t near = 0;
  std::uint32_t far = 0;
  bool lowest = false;

  /// The operator and its bounds, read `lag` steps earlier.
  ir::Op op() const { return lowest ? ir::Op::Historically : ir::Op::Once; }
  ir::Interval interval(std::int64_t lag) const {
    return {near + lag, far == kEndless ? ir::kUnbounded : far + lag};
  }
  auto operator<=>(const Window&) const = default;
};

/// The windows that every feature is tried with. Their bounds are those of the ascending `times`
/// that double; with `from_start_only`, most of those that begin later are left out.
std::vector<Window> coarse_windows(std::span<const std::uint32_t> times, bool from_start_only);

/// `window` with either bound, or both by the same amount, moved to another of `times`.
std::vector<Window> nearby_windows(std::span<const std::uint32_t> times, Window window);

}  // namespace forestl::mining::learn

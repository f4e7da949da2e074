#pragma once

#include <cstdint>
#include <span>

#include "compiler/engine/engine.hpp"
#include "compiler/ir/graph.hpp"
#include "compiler/lower/levels.hpp"

namespace forestl::engine {

/// Below `lower::kLevels`.
using Level = std::uint8_t;

/// A step at which windows are read. The kernels read this layout.
struct Point {
  std::uint32_t position;  ///< Among the levels, which reach back as far as any window does.
  std::uint32_t age;       ///< Steps since its trace began.
};

/// The learner's inner loops. Bounds are arguments, so they are compiled once. For any thread.
class LevelKernels {
 public:
  explicit LevelKernels(Engine& engine)
      : module_(engine.shape("learner kernels", lower::lower_level_kernels)) {}

  /// Writes `once` or `historically` of `levels` at each point, `stride` apart.
  void window(ir::Op op, ir::Interval interval, const Level* levels, std::span<const Point> points,
              Level* out, std::size_t stride) const {
    FORESTL_ASSERT(op == ir::Op::Once || op == ir::Op::Historically);
    (op == ir::Op::Once ? once_ : historically_)(levels, points.data(), points.size(), interval.low,
                                                 interval.high, out, stride);
  }

  /// Adds the 64-bit weight of each `chosen` point to `lower::kWindowsAtOnce` histograms, for which
  /// `levels` has as many side by side for each point, `stride` apart.
  void count(const Level* levels, std::size_t stride, const void* weights,
             std::span<const std::uint32_t> chosen, void* histograms) const {
    count_(levels, stride, weights, chosen.data(), chosen.size(), histograms);
  }

 private:
  using Window = Routine<void(const Level*, const Point*, std::size_t, std::int64_t, std::int64_t,
                              Level*, std::size_t)>;

  std::shared_ptr<const Module> module_;
  Window once_{module_, "once"};
  Window historically_{module_, "historically"};
  Routine<void(const Level*, std::size_t, const void*, const std::uint32_t*, std::size_t, void*)>
      count_{module_, "count"};
};

}  // namespace forestl::engine

#pragma once

#include <cstddef>
#include <vector>

#include "compiler/engine/block.hpp"
#include "runtime/mining/exact/frame.hpp"

namespace forestl::mining {

/// `p since_inclusive[a,b] q` is the `or` of its terms for each lag from a to b, so all intervals
/// of one pair of operands share them. This computes the terms for a pair as they are asked for.
/// Indices are those of the frame's times. For one thread.
class Windows {
 public:
  explicit Windows(const Frame& frame);

  /// Forgets the terms of the last pair. The operands must outlive the use of these.
  void open(const Word* p, const Word* q);

  /// Over [t_i, t_i].
  const Word* at(std::size_t i) {
    while (points_known_ <= i) add_point();
    return points_[i];
  }
  /// What raising an upper bound to t_i adds.
  const Word* up_to(std::size_t i) { return follows(i) ? at(i) : span(i); }
  /// What lowering a lower bound to t_i adds.
  const Word* down_to(std::size_t i) {
    return i + 1 == frame_.times.size() || follows(i + 1) ? at(i) : span(i + 1);
  }

  /// The vectors that one of these holds.
  static std::size_t footprint(const Frame& frame) { return 2 * frame.times.size(); }

 private:
  bool follows(std::size_t i) const { return frame_.times[i] - frame_.times[i - 1] == 1; }
  void add_point();
  /// Over [t_(i-1), t_i].
  const Word* span(std::size_t i);

  const Frame& frame_;
  engine::BlockOperators operators_;
  const Word* p_ = nullptr;
  const Word* q_ = nullptr;
  Vectors points_;
  std::size_t points_known_ = 0;
  Vectors spans_;
  std::size_t pair_ = 0;                 ///< Counts the calls of `open`.
  std::vector<std::size_t> span_pairs_;  ///< The pair that each span was last computed for.
};

}  // namespace forestl::mining

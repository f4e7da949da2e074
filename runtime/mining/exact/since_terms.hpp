#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/mining/exact/bit_layout.hpp"

namespace forestl::mining {

/// `p since_inclusive[a,b] q` is the `or` of its terms for each lag from a to b, so all intervals
/// of one pair of operands share them. This computes the terms for a pair as they are asked for,
/// and crosses the gap between two times in strides that double. Indices are those of the layout's
/// times. For one thread.
class SinceTerms {
 public:
  explicit SinceTerms(const BitLayout& layout);

  /// Forgets the terms of the last pair. The operands must outlive the use of these.
  void open(const Word* p, const Word* q) {
    if (p != p_ || p != layout_.all()) holds_known_ = 0;
    p_ = p;
    q_ = q;
    points_known_ = 0;
    ++pair_;
  }

  /// Over [t_i, t_i].
  const Word* at(std::size_t i) {
    while (points_known_ <= i) add_point();
    return points_[i];
  }
  /// What raising an upper bound to t_i adds.
  const Word* up_to(std::size_t i) { return gaps_[i] == 1 ? at(i) : span(i); }
  /// What lowering a lower bound to t_i adds.
  const Word* down_to(std::size_t i) {
    return i + 1 == gaps_.size() || gaps_[i + 1] == 1 ? at(i) : span(i + 1);
  }

  /// The vectors that one of these holds.
  static std::size_t footprint(const BitLayout& layout);

 private:
  void add_point();
  /// Over [t_(i-1), t_i].
  const Word* span(std::size_t i);
  /// Where p holds over the last 2^power steps, and the step before them is in the same trace.
  const Word* held(int power);
  /// Writes `added`, or else `term` 2^power steps ago if p has held since.
  void stride(const Word* term, int power, const Word* added, Word* out);

  const BitLayout& layout_;
  std::vector<std::uint64_t> gaps_;  ///< From each time to the one before it, or to 0.
  const Word* p_ = nullptr;
  const Word* q_ = nullptr;
  std::vector<const Word*> points_;
  std::size_t points_known_ = 0;
  Vectors point_storage_;
  Vectors spans_;
  std::size_t pair_ = 0;                 ///< Counts the calls of `open`.
  std::vector<std::size_t> span_pairs_;  ///< The pair that each span was last computed for.
  Vectors holds_;
  int holds_known_ = 0;
  Vectors moved_;
};

}  // namespace forestl::mining

#pragma once

#include <span>
#include <vector>

#include "runtime/mining/exact/bit_layout.hpp"
#include "runtime/mining/exact/formula.hpp"

namespace forestl::mining {

/// Formulas that are searched together.
using Group = std::span<const Formula* const>;

/// Where all formulas of a group hold, and where any does. Every operator but `not` is monotone, so
/// what it makes of a member lies between what it makes of these two.
class Envelope {
 public:
  explicit Envelope(const BitLayout& layout)
      : layout_(layout), truths_(layout.vectors(kFootprint)) {}

  /// Sorts `formulas` so that those that differ only in a threshold or an upper bound are
  /// neighbours, and cuts them into groups whose envelope is narrow.
  std::vector<Group> cut(std::vector<const Formula*>& formulas);

  /// Becomes that of `group`, or of the negations of its members.
  void enclose(Group group, bool negated);
  const Word* all() const { return all_; }
  const Word* any() const { return any_; }

  static constexpr std::size_t kFootprint = 2;

 private:
  const BitLayout& layout_;
  Vectors truths_;
  Word* all_ = truths_[0];
  Word* any_ = truths_[1];
};

}  // namespace forestl::mining

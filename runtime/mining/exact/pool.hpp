#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/mining/exact/formula.hpp"
#include "runtime/mining/exact/frame.hpp"

namespace forestl::mining {

/// Formulas with their verdicts, up to a fixed number, found again by those verdicts.
class Pool {
 public:
  Pool(const Frame& frame, std::size_t capacity);

  Block formulas() const { return formulas_; }
  bool full() const { return formulas_.size() == truths_.size(); }
  void clear();

  /// Whether one can stand for `formula` anywhere. `hash` is that of its verdicts.
  bool has_equal(const Formula& formula, std::uint64_t hash) const {
    return slots_[find(formula, hash)].formula != kEmpty;
  }
  /// Adds `formula`, unless it has an equal here; then the lesser of the two stays.
  void merge(const Formula& formula, std::uint64_t hash);
  /// Adds `formula` without looking, and so that it is not found again.
  void append(Formula formula);

  /// The bytes that each formula of the capacity takes.
  static std::size_t footprint(const Frame& frame);

 private:
  static constexpr std::uint32_t kEmpty = 0xFFFFFFFF;

  struct Slot {
    std::uint32_t formula = kEmpty;
    std::uint32_t hash = 0;
  };

  /// The slot of the equal of `formula`, or else the free one for it.
  std::size_t find(const Formula& formula, std::uint64_t hash) const;

  std::size_t bytes_;
  Vectors truths_;
  std::vector<Formula> formulas_;
  std::vector<Slot> slots_;
};

}  // namespace forestl::mining

#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/mining/exact/bit_layout.hpp"
#include "runtime/mining/exact/formula.hpp"

namespace forestl::mining {

/// What becomes of formulas that are equal on the data.
enum class Equals : std::uint8_t {
  Merge,  ///< The least stands for all.
  Keep,   ///< Only a formula that equals one of its own operands is dropped.
};

/// Formulas, up to a fixed number, found again by their verdicts, which are stored elsewhere.
class Index {
 public:
  Index(const BitLayout& layout, std::size_t capacity, Equals equals);

  Block formulas() const { return formulas_; }
  void clear();

  /// Whether one here can stand for `formula` anywhere.
  bool has_equal(const Formula& formula) const { return slots_[find(formula)].formula != kEmpty; }
  /// Gives the new entry; nothing if `formula` was merged with an equal.
  Formula* add(const Formula& formula);

  /// The bytes that each formula of the capacity takes, with its verdicts.
  static std::size_t footprint(const BitLayout& layout);

 private:
  static constexpr std::uint32_t kEmpty = 0xFFFFFFFF;

  struct Slot {
    std::uint32_t formula = kEmpty;
    std::uint32_t hash = 0;
  };

  /// The slot of the equal of `formula`, or else the free one for it.
  std::size_t find(const Formula& formula) const;

  std::size_t bytes_;
  Equals equals_;
  std::vector<Formula> formulas_;
  std::vector<Slot> slots_;
};

/// An index that keeps a copy of the verdicts of its formulas.
struct Pool {
  Pool(const BitLayout& layout, std::size_t capacity, Equals equals)
      : index(layout, capacity, equals), truths(layout.vectors(capacity)), words(layout.words) {}

  bool full() const { return index.formulas().size() == truths.size(); }
  void add(const Formula& formula);

  Index index;
  Vectors truths;
  std::size_t words;
};

}  // namespace forestl::mining

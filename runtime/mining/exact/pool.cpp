#include "runtime/mining/exact/pool.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace forestl::mining {

Index::Index(const BitLayout& layout, std::size_t capacity, Equals equals)
    : bytes_(layout.bytes()),
      equals_(equals),
      slots_(equals == Equals::Merge ? std::bit_ceil(capacity + capacity / 2 + 1) : 1) {
  formulas_.reserve(capacity);
}

void Index::clear() {
  formulas_.clear();
  std::ranges::fill(slots_, Slot{});
}

Formula* Index::add(const Formula& formula) {
  // Formulas point to each other, so the vector must never move.
  FORESTL_ASSERT(formulas_.size() < formulas_.capacity() || has_equal(formula));
  if (equals_ == Equals::Keep) return &formulas_.emplace_back(formula);
  Slot& slot = slots_[find(formula)];
  if (slot.formula == kEmpty) {
    slot = {static_cast<std::uint32_t>(formulas_.size()), static_cast<std::uint32_t>(formula.hash)};
    return &formulas_.emplace_back(formula);
  }
  if (Formula& kept = formulas_[slot.formula]; compare(formula, kept) < 0) {
    kept.root = formula.root;
    kept.left = formula.left;
    kept.right = formula.right;
  }
  return nullptr;
}

std::size_t Index::footprint(const BitLayout& layout) {
  return layout.bytes() + 2 * (sizeof(Formula) + 3 * sizeof(Slot));
}

std::size_t Index::find(const Formula& formula) const {
  for (std::size_t index = formula.hash >> 32U;; ++index) {
    index &= slots_.size() - 1;
    const Slot slot = slots_[index];
    if (slot.formula == kEmpty) return index;
    if (slot.hash != static_cast<std::uint32_t>(formula.hash)) continue;
    const Formula& other = formulas_[slot.formula];
    if (other.reads_label_now == formula.reads_label_now &&
        std::memcmp(other.truth, formula.truth, bytes_) == 0) {
      return index;
    }
  }
}

void Pool::add(const Formula& formula) {
  FORESTL_ASSERT(!full());
  Word* const place = truths[index.formulas().size()];
  if (Formula* const added = index.add(formula)) {
    std::copy_n(formula.truth, words, place);
    added->truth = place;
  }
}

}  // namespace forestl::mining

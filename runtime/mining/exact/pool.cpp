#include "runtime/mining/exact/pool.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

namespace forestl::mining {

Pool::Pool(const Frame& frame, std::size_t capacity)
    : bytes_(frame.bytes()),
      truths_(frame.vectors(capacity)),
      slots_(std::bit_ceil(capacity + capacity / 2 + 1)) {
  formulas_.reserve(capacity);
}

void Pool::clear() {
  formulas_.clear();
  std::ranges::fill(slots_, Slot{});
}

void Pool::merge(const Formula& formula, std::uint64_t hash) {
  Slot& slot = slots_[find(formula, hash)];
  if (slot.formula == kEmpty) {
    slot = {static_cast<std::uint32_t>(formulas_.size()), static_cast<std::uint32_t>(hash)};
    append(formula);
  } else if (Formula& kept = formulas_[slot.formula]; compare(formula, kept) < 0) {
    kept = formula;
    kept.truth = truths_[slot.formula];
  }
}

void Pool::append(Formula formula) {
  Word* const place = truths_[formulas_.size()];
  std::memcpy(place, formula.truth, bytes_);
  formula.truth = place;
  formulas_.push_back(formula);
}

std::size_t Pool::footprint(const Frame& frame) {
  return frame.bytes() + sizeof(Formula) + 3 * sizeof(Slot);
}

std::size_t Pool::find(const Formula& formula, std::uint64_t hash) const {
  for (std::size_t index = hash >> 32U;; ++index) {
    index &= slots_.size() - 1;
    const Slot slot = slots_[index];
    if (slot.formula == kEmpty) return index;
    if (slot.hash == static_cast<std::uint32_t>(hash) &&
        formulas_[slot.formula].reads_label_now == formula.reads_label_now &&
        std::memcmp(truths_[slot.formula], formula.truth, bytes_) == 0) {
      return index;
    }
  }
}

}  // namespace forestl::mining

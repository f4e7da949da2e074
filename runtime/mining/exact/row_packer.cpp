#include "runtime/mining/exact/row_packer.hpp"

#include <algorithm>
#include <bit>

namespace forestl::mining {
namespace {

constexpr std::size_t kVectorWords = data::Truth::kVectorWords;
constexpr std::size_t kLeastSaving = 4;

}  // namespace

void RowPacker::select(const Word* mask, std::size_t words) {
  const std::size_t most = words / kLeastSaving / kVectorWords * kVectorWords;
  runs_.clear();
  ends_.clear();
  words_ = 0;
  std::size_t packed = 0;
  for (std::uint32_t from = 0; from < words; ++from) {
    for (Word left = mask[from]; left != 0; left &= left - 1, ++packed) {
      if (packed == 64 * most) return;
      const int bit = std::countr_zero(left);
      const int rotation = static_cast<int>(packed % 64) - bit;
      if (packed % 64 == 0) ends_.push_back(0);
      if (packed % 64 == 0 || runs_.back().from != from || runs_.back().rotation != rotation) {
        runs_.push_back({0, from, rotation});
      }
      runs_.back().rows |= Word{1} << bit;
      ends_.back() = runs_.size();
    }
  }
  words_ = (ends_.size() + kVectorWords - 1) / kVectorWords * kVectorWords;
  ends_.resize(words_, runs_.size());
}

void RowPacker::pack_failures(const Word* truth, Word* out) const {
  FORESTL_ASSERT(!is_idle());
  for (std::size_t word = 0, next = 0; word < words_; ++word) {
    Word failures = 0;
    for (; next < ends_[word]; ++next) {
      const auto [rows, from, rotation] = runs_[next];
      failures |= std::rotl(rows & ~truth[from], rotation);
    }
    out[word] = failures;
  }
}

}  // namespace forestl::mining

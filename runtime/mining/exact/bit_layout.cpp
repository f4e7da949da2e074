#include "runtime/mining/exact/bit_layout.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

namespace forestl::mining {
namespace {

Word* allocate(std::size_t bytes) {
  constexpr std::size_t kCacheLine = 64;
  constexpr std::size_t kHugePage = std::size_t{2} << 20U;
  const std::size_t alignment = bytes >= kHugePage ? kHugePage : kCacheLine;
  void* const memory = std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
  if (memory == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // On long data, first touching small pages takes as long as the search. This is only a hint.
  if (alignment == kHugePage) madvise(memory, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
  return static_cast<Word*>(memory);
}

std::vector<std::int64_t> distinct_on(const data::Dataset& dataset,
                                      std::vector<std::int64_t> times) {
  const auto past = std::ranges::lower_bound(times, std::int64_t(dataset.longest_trace()));
  if (past != times.end()) times.erase(past + 1, times.end());
  return times;
}

}  // namespace

Vectors::Vectors(std::size_t count, std::size_t words)
    : count_(count), words_(words), storage_(allocate(count * words * sizeof(Word))) {}

Vectors::Vectors(const data::Truth& truth) : Vectors(1, truth.word_count()) {
  std::copy_n(truth.words(), words_, storage_.get());
}

void Vectors::Free::operator()(Word* words) const {
  std::free(words);
}

BitLayout::BitLayout(engine::Engine& compiler, const data::Dataset& dataset,
                     const std::vector<std::int64_t>& bounds)
    : engine(compiler),
      rows(dataset.rows()),
      words(data::Truth(rows).word_count()),
      kernels(engine, words),
      times(distinct_on(dataset, bounds)),
      lower_bounds(times.size() - (times.back() == ir::kUnbounded ? 1 : 0)),
      all_(data::Truth(rows, true)),
      none_(data::Truth(rows)),
      continues_(data::rows_from_step(dataset, 1)) {}

}  // namespace forestl::mining

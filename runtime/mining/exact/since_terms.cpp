#include "runtime/mining/exact/since_terms.hpp"

#include <algorithm>
#include <bit>

namespace forestl::mining {
namespace {

constexpr int kWordPower = 6;

std::vector<std::uint64_t> gaps_between_times(const BitLayout& layout) {
  std::vector<std::uint64_t> gaps;
  std::int64_t previous = 0;
  for (const std::int64_t time : layout.times) {
    // No trace is longer than the data, and `inf` must not pass for the next step.
    const std::int64_t farthest = static_cast<std::int64_t>(layout.rows) + 1;
    gaps.push_back(static_cast<std::uint64_t>(std::min(time - previous, farthest)));
    previous = time;
  }
  return gaps;
}

std::size_t count_powers(const BitLayout& layout) {
  return std::bit_width(std::ranges::max(gaps_between_times(layout)));
}

int largest_power_in(std::uint64_t steps) {
  return static_cast<int>(std::bit_width(steps)) - 1;
}

}  // namespace

SinceTerms::SinceTerms(const BitLayout& layout)
    : layout_(layout),
      gaps_(gaps_between_times(layout)),
      points_(gaps_.size()),
      point_storage_(layout.vectors(gaps_.size())),
      spans_(layout.vectors(gaps_.size())),
      span_pairs_(gaps_.size()),
      holds_(layout.vectors(count_powers(layout))),
      moved_(layout.vectors(1)) {}

std::size_t SinceTerms::footprint(const BitLayout& layout) {
  return 2 * layout.times.size() + count_powers(layout) + 1;
}

void SinceTerms::add_point() {
  const std::size_t i = points_known_++;
  Word* const out = point_storage_[i];
  const Word* term = out;
  if (i > 0) {
    term = points_[i - 1];
  } else if (p_ == layout_.all() || q_ == layout_.all()) {
    term = p_ == layout_.all() ? q_ : p_;
  } else {
    layout_.both(p_, q_, out);
  }
  for (std::uint64_t left = gaps_[i]; left > 0; left &= left - 1, term = out) {
    stride(term, std::countr_zero(left), layout_.none(), out);
  }
  points_[i] = term;
}

const Word* SinceTerms::span(std::size_t i) {
  Word* const out = spans_[i];
  if (span_pairs_[i] == pair_) return out;
  span_pairs_[i] = pair_;
  const Word* term = at(i - 1);
  for (std::uint64_t covered = 0; covered < gaps_[i]; term = out) {
    const int power = largest_power_in(std::min(covered + 1, gaps_[i] - covered));
    stride(term, power, term, out);
    covered += std::uint64_t{1} << power;
  }
  return out;
}

const Word* SinceTerms::held(int power) {
  while (holds_known_ <= power) {
    const auto next = static_cast<std::size_t>(holds_known_);
    if (next == 0) {
      layout_.both(p_, layout_.continues(), holds_[0]);
    } else {
      stride(holds_[next - 1], holds_known_ - 1, layout_.none(), holds_[next]);
    }
    ++holds_known_;
  }
  return holds_[static_cast<std::size_t>(power)];
}

void SinceTerms::stride(const Word* term, int power, const Word* added, Word* out) {
  const Word* const since = power < holds_known_ ? holds_[std::size_t(power)] : held(power);
  if (power < kWordPower) return layout_.kernels.advance(term, 1 << power, since, added, out);
  const std::size_t words = std::min(std::size_t{1} << (power - kWordPower), layout_.words);
  std::copy_n(term, layout_.words - words, std::fill_n(moved_[0], words, 0));
  layout_.kernels.blend(moved_[0], since, added, layout_.none(), out);
}

}  // namespace forestl::mining

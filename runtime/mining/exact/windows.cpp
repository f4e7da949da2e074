#include "runtime/mining/exact/windows.hpp"

#include <algorithm>
#include <bit>

namespace forestl::mining {
namespace {

constexpr int kWordPower = 6;

std::vector<std::uint64_t> gaps_between_times(const Frame& frame) {
  std::vector<std::uint64_t> gaps;
  std::int64_t previous = 0;
  for (const std::int64_t time : frame.times) {
    // No trace is longer than the data, and `inf` must not pass for the next step.
    const std::int64_t farthest = static_cast<std::int64_t>(frame.rows) + 1;
    gaps.push_back(static_cast<std::uint64_t>(std::min(time - previous, farthest)));
    previous = time;
  }
  return gaps;
}

std::size_t count_powers(const Frame& frame) {
  return std::bit_width(std::ranges::max(gaps_between_times(frame)));
}

int largest_power_in(std::uint64_t steps) {
  return static_cast<int>(std::bit_width(steps)) - 1;
}

}  // namespace

Windows::Windows(const Frame& frame)
    : frame_(frame),
      gaps_(gaps_between_times(frame)),
      points_(gaps_.size()),
      point_storage_(frame.vectors(gaps_.size())),
      spans_(frame.vectors(gaps_.size())),
      span_pairs_(gaps_.size()),
      holds_(frame.vectors(count_powers(frame))),
      moved_(frame.vectors(1)) {}

std::size_t Windows::footprint(const Frame& frame) {
  return 2 * frame.times.size() + count_powers(frame) + 1;
}

void Windows::add_point() {
  const std::size_t i = points_known_++;
  Word* const out = point_storage_[i];
  const Word* term = out;
  if (i > 0) {
    term = points_[i - 1];
  } else if (p_ == frame_.all() || q_ == frame_.all()) {
    term = p_ == frame_.all() ? q_ : p_;
  } else {
    frame_.both(p_, q_, out);
  }
  for (std::uint64_t left = gaps_[i]; left > 0; left &= left - 1, term = out) {
    stride(term, std::countr_zero(left), frame_.none(), out);
  }
  points_[i] = term;
}

const Word* Windows::span(std::size_t i) {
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

const Word* Windows::held(int power) {
  while (holds_known_ <= power) {
    const auto next = static_cast<std::size_t>(holds_known_);
    if (next == 0) {
      frame_.both(p_, frame_.continues(), holds_[0]);
    } else {
      stride(holds_[next - 1], holds_known_ - 1, frame_.none(), holds_[next]);
    }
    ++holds_known_;
  }
  return holds_[static_cast<std::size_t>(power)];
}

void Windows::stride(const Word* term, int power, const Word* added, Word* out) {
  const Word* const since = power < holds_known_ ? holds_[std::size_t(power)] : held(power);
  if (power < kWordPower) return frame_.kernels.advance(term, 1 << power, since, added, out);
  const std::size_t words = std::min(std::size_t{1} << (power - kWordPower), frame_.words);
  std::copy_n(term, frame_.words - words, std::fill_n(moved_[0], words, 0));
  frame_.kernels.blend(moved_[0], since, added, frame_.none(), out);
}

}  // namespace forestl::mining

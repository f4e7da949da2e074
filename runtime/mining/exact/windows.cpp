#include "runtime/mining/exact/windows.hpp"

namespace forestl::mining {

Windows::Windows(const Frame& frame)
    : frame_(frame),
      operators_(frame.engine, {frame.continues(), frame.words}, frame.rows),
      points_(frame.vectors(frame.times.size())),
      spans_(frame.vectors(frame.times.size())),
      span_pairs_(frame.times.size()) {}

void Windows::open(const Word* p, const Word* q) {
  p_ = p;
  q_ = q;
  points_known_ = 0;
  ++pair_;
}

void Windows::add_point() {
  const std::size_t i = points_known_++;
  const std::int64_t lag = frame_.times[i];
  if (lag == 0) {
    frame_.both(p_, q_, points_[i]);
  } else if (i > 0 && follows(i)) {
    frame_.kernels.advance(points_[i - 1], p_, frame_.continues(), points_[i]);
  } else {
    operators_.temporal(ir::Op::SinceInclusive, {lag, lag}, p_, q_, points_[i]);
    frame_.both(points_[i], frame_.all(), points_[i]);
  }
}

const Word* Windows::span(std::size_t i) {
  if (span_pairs_[i] != pair_) {
    span_pairs_[i] = pair_;
    const ir::Interval interval{frame_.times[i - 1], frame_.times[i]};
    operators_.temporal(ir::Op::SinceInclusive, interval, p_, q_, spans_[i]);
    frame_.both(spans_[i], frame_.all(), spans_[i]);
  }
  return spans_[i];
}

}  // namespace forestl::mining

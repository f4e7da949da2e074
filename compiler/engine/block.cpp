#include "compiler/engine/block.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "compiler/lower/block.hpp"
#include "compiler/lower/moving.hpp"

namespace forestl::engine {
namespace {

constexpr std::size_t kWordBits = 64;
constexpr std::uint64_t kEveryRow = ~std::uint64_t{0};

template <class Out>
using ValueKernel =
    Routine<void(const double*, std::uint64_t, const double*, std::uint64_t, std::size_t, Out*)>;

template <class Kernel>
Kernel kernel_for(Engine& engine, ir::Op op) {
  const std::string key = "block " + std::to_string(static_cast<int>(op));
  return {engine.shape(key, [&] { return lower::lower_block(op); }), "run"};
}

/// An operand as the kernels take it, with a padded copy of the rows past the last whole word.
class Operand {
 public:
  Operand(Values values, std::size_t rows) : samples_(values.samples) {
    tail_.fill(values.constant);
    if (samples_ != nullptr) {
      std::copy(samples_ + rows / kWordBits * kWordBits, samples_ + rows, tail_.begin());
    }
  }

  const double* samples() const { return samples_ != nullptr ? samples_ : tail_.data(); }
  std::uint64_t mask() const { return samples_ != nullptr ? kEveryRow : 0; }
  const double* tail() const { return tail_.data(); }

 private:
  const double* samples_;
  alignas(64) std::array<double, kWordBits> tail_{};
};

}  // namespace

BlockOperators::BlockOperators(Engine& engine, std::span<const Word> continues, std::size_t rows)
    : engine_(engine), continues_(continues), rows_(rows) {}

void BlockOperators::temporal(ir::Op op, ir::Interval interval, const Word* p, const Word* q,
                              Word* out) {
  auto kernel = temporal_.find(op);
  if (kernel == temporal_.end()) {
    kernel = temporal_.emplace(op, kernel_for<TemporalKernel>(engine_, op)).first;
  }
  if (interval.low > 0) scratch_.resize(continues_.size());
  const std::int64_t reach =
      std::min(interval.high - interval.low, static_cast<std::int64_t>(rows_));
  kernel->second(p, q, continues_.data(), interval.low, reach, continues_.size(), scratch_.data(),
                 out);
}

void BlockOperators::compare(ir::Op op, Values left, Values right, Word* out) {
  const auto kernel = kernel_for<ValueKernel<Word>>(engine_, op);
  const Operand first(left, rows_);
  const Operand second(right, rows_);
  const std::size_t whole = rows_ / kWordBits;
  kernel(first.samples(), first.mask(), second.samples(), second.mask(), whole, out);
  std::fill(out + whole, out + continues_.size(), 0);
  if (rows_ % kWordBits != 0) {
    kernel(first.tail(), kEveryRow, second.tail(), kEveryRow, 1, out + whole);
  }
}

void BlockOperators::calculate(ir::Op op, Values left, Values right, double* out) {
  const auto kernel = kernel_for<ValueKernel<double>>(engine_, op);
  const Operand first(left, rows_);
  const Operand second(right, rows_);
  kernel(first.samples(), first.mask(), second.samples(), second.mask(), rows_, out);
}

void BlockOperators::moving(ir::Op op, std::int64_t steps, Values values,
                            std::span<const std::size_t> starts, double* out) {
  using Kernel =
      Routine<void(const double*, std::uint64_t, std::size_t, std::size_t, double*, double*)>;
  const auto kernel = kernel_for<Kernel>(engine_, op);
  const Operand operand(values, rows_);
  std::vector<double> tails;
  for (std::size_t trace = 0; trace + 1 < starts.size(); ++trace) {
    const std::size_t first = starts[trace];
    const std::size_t rows = starts[trace + 1] - first;
    auto width = static_cast<std::size_t>(steps);
    if (op != ir::Op::Smoothed) {
      width = std::min(width, rows);  // A longer window never fills, and gives the same bits.
      tails.resize(std::max(tails.size(), (width + 1) * lower::kMostSummaryParts));
    }
    kernel(operand.samples() + (first & operand.mask()), operand.mask(), rows, width, tails.data(),
           out + first);
  }
}

}  // namespace forestl::engine

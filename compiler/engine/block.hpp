#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "compiler/engine/engine.hpp"
#include "compiler/ir/graph.hpp"

namespace forestl::engine {

/// A column of values, or a constant if `samples` is null.
struct Values {
  const double* samples = nullptr;
  double constant = 0;

  double operator[](std::size_t row) const { return samples != nullptr ? samples[row] : constant; }
};

/// The block form: each operator over all rows of a dataset, 64 steps a word, in a time that does
/// not depend on its bounds. Bounds and constants are arguments, so each kernel is compiled once.
///
/// Traces lie end to end; `continues` has a 1 for each row but the first of a trace. Every truth
/// vector has as many words as `continues`. Results may have stray bits past the last row, which
/// never reach an earlier row. Not for several threads: give each its own.
class BlockOperators {
 public:
  using Word = std::uint64_t;

  BlockOperators(Engine& engine, std::span<const Word> continues, std::size_t rows);

  /// `once` and `historically` take `p` and ignore `q`. `out` overlaps neither.
  void temporal(ir::Op op, ir::Interval interval, const Word* p, const Word* q, Word* out);
  void compare(ir::Op op, Values left, Values right, Word* out);
  /// Unary operators ignore `right`.
  void calculate(ir::Op op, Values left, Values right, double* out);
  /// `starts` has the first row of each trace, and then the number of rows.
  void moving(ir::Op op, std::int64_t steps, Values values, std::span<const std::size_t> starts,
              double* out);

 private:
  using TemporalKernel = Routine<void(const Word*, const Word*, const Word*, std::int64_t,
                                      std::int64_t, std::size_t, Word*, Word*)>;

  Engine& engine_;
  std::span<const Word> continues_;
  std::size_t rows_;
  std::vector<Word> scratch_;
  std::unordered_map<ir::Op, TemporalKernel> temporal_;
};

}  // namespace forestl::engine

#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "runtime/mining/exact/generator.hpp"
#include "runtime/mining/exact/size.hpp"
#include "runtime/mining/search_control.hpp"

namespace forestl::mining {

/// One of `count` parts of a level. Together they hold each of its formulas.
struct Slice {
  std::size_t index = 0;
  std::size_t count = 1;
};

/// The formulas of the grammar by level, which is their number of operators. The lowest levels are
/// stored, without duplicates. Those that do not fit are made anew, a batch at a time, from the
/// levels below them whenever they are visited.
class Space {
 public:
  using Visit = std::function<void(Block)>;

  /// The first of `atoms` is `true`. `atom_truths` must outlive it.
  Space(const BitLayout& layout, std::span<const Atom> atoms, Vectors& atom_truths, Equals equals,
        const MemoryPlan& memory, SearchControl& control);

  /// Stores the levels up to `level` that fit. Not while another thread visits.
  void prepare(std::size_t level);
  bool is_stored(std::size_t level) const { return level < levels_.size(); }
  /// Whether no formula with `level` or more operators is new on this data.
  bool ends_before(std::size_t level) const;

  /// Exact for a stored level, and otherwise an upper bound.
  double size(std::size_t level) const;
  /// Past this many, slices of `level` only come out empty.
  std::size_t most_slices(std::size_t level) const;

  /// Calls `each` with blocks of at most `most` formulas, valid for that call, until the search
  /// control expires. For any thread.
  void visit(std::size_t level, Slice slice, std::size_t most, const Visit& each) const;

 private:
  bool store_next_level();
  void generate(std::size_t level, Slice slice, Pool& pool,
                const std::function<void()>& flush) const;

  const BitLayout& layout_;
  Equals equals_;
  std::size_t bytes_left_;
  std::size_t batch_;
  int threads_;
  SearchControl& control_;
  std::vector<Index> levels_;
  std::vector<Vectors> truths_;  ///< Of the formulas in `levels_`.
};

/// How many formulas have `level` operators, given `sizes` of the first levels and `intervals`.
double count_formulas(std::vector<double> sizes, double intervals, std::size_t level);
double count_intervals(const BitLayout& layout);

}  // namespace forestl::mining

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "runtime/mining/exact/bit_layout.hpp"
#include "runtime/mining/problem.hpp"
#include "runtime/mining/shapes.hpp"

namespace forestl::mining {

/// How a search divides the memory budget. Less of anything costs time, and changes no result.
struct MemoryPlan {
  int threads = 1;
  std::size_t stored_bytes = 0;  ///< For the stored levels of one space.
  std::size_t goal_vectors = 1;  ///< For the goals that are searched together.
  std::size_t batch = 1;         ///< Formulas that a thread makes at a time of a level not stored.
  std::size_t partners = 1;      ///< Operands whose sides a thread holds at a time.
};

/// Throws `Error` if the atoms and one thread alone need more than the budget, and also more than
/// the dataset itself.
MemoryPlan plan_memory(const Problem& problem, const BitLayout& layout, std::size_t atoms);

/// Tells the user, once, of a search that is plainly too large to finish.
class SizeWarning {
 public:
  SizeWarning(const Problem& problem, const BitLayout& layout, std::size_t atoms,
              std::span<const Shape> shapes);

  /// For a search that is about to allow `operators`, and will go on while its patience lasts.
  void consider(std::int64_t operators);

 private:
  const Problem& problem_;
  const BitLayout& layout_;
  std::size_t atoms_;
  std::span<const Shape> shapes_;
  bool given_ = false;
};

}  // namespace forestl::mining

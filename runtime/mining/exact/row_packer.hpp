#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/mining/exact/bit_layout.hpp"

namespace forestl::mining {

/// Moves the rows of a sparse mask side by side, so that counting among them reads few words.
class RowPacker {
 public:
  /// It stays idle unless the rows of `mask` fit in a small part of its `words`.
  void select(const Word* mask, std::size_t words);

  bool is_idle() const { return words_ == 0; }
  /// The size of a packed vector.
  std::size_t words() const { return words_; }

  /// Writes the selected rows at which `truth` fails.
  void pack_failures(const Word* truth, Word* out) const;

 private:
  /// Neighbouring rows that lie in one word, both before and after.
  struct Run {
    Word rows = 0;
    std::uint32_t from = 0;
    std::int32_t rotation = 0;
  };

  std::size_t words_ = 0;
  std::vector<Run> runs_;
  std::vector<std::size_t> ends_;  ///< Of the runs of each packed word.
};

}  // namespace forestl::mining

#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "compiler/engine/search.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/data/truth.hpp"

namespace forestl::mining {

using engine::Word;

/// Uninitialised truth vectors of one size, side by side and aligned to cache lines.
class Vectors {
 public:
  Vectors() = default;
  Vectors(std::size_t count, std::size_t words);
  explicit Vectors(const data::Truth& truth);

  std::size_t size() const { return count_; }
  Word* operator[](std::size_t index) { return storage_.get() + index * words_; }
  const Word* operator[](std::size_t index) const { return storage_.get() + index * words_; }

 private:
  struct Free {
    void operator()(Word* words) const;
  };

  std::size_t count_ = 0;
  std::size_t words_ = 0;
  std::unique_ptr<Word, Free> storage_;
};

/// What all threads of a search share about the dataset, and the Boolean operators over it. Each
/// operator gives the hash of what it wrote.
class BitLayout {
 public:
  BitLayout(engine::Engine& compiler, const data::Dataset& dataset,
            const std::vector<std::int64_t>& bounds);

  std::size_t bytes() const { return words * sizeof(Word); }
  Vectors vectors(std::size_t count) const { return {count, words}; }
  const Word* all() const { return all_[0]; }
  const Word* none() const { return none_[0]; }
  const Word* continues() const { return continues_[0]; }

  std::uint64_t both(const Word* p, const Word* q, Word* out) const {
    return kernels.blend(p, q, none(), none(), out);
  }
  std::uint64_t either(const Word* p, const Word* q, Word* out) const {
    return kernels.blend(p, p, q, none(), out);
  }
  std::uint64_t negate(const Word* p, Word* out) const {
    return kernels.blend(p, p, p, all(), out);
  }

  engine::Engine& engine;
  const std::size_t rows;
  const std::size_t words;
  const engine::SearchKernels kernels;
  /// The bounds of intervals. Of those that reach past every trace, only the first is kept.
  const std::vector<std::int64_t> times;
  const std::size_t lower_bounds;  ///< How many of them are finite.

 private:
  Vectors all_;
  Vectors none_;
  Vectors continues_;
};

}  // namespace forestl::mining

#pragma once

#include <functional>
#include <span>

#include "runtime/mining/exact/pool.hpp"
#include "runtime/mining/exact/since_terms.hpp"

namespace forestl::mining {

/// Applies every operator of the grammar to operands, and collects the results in a pool.
class Generator {
 public:
  /// `known` holds formulas with fewer operators. `make_room` must empty the pool when it is full.
  Generator(const BitLayout& layout, Equals equals, std::span<const Index> known, Pool& pool,
            std::function<void()> make_room);

  /// All formulas over `one` and `partner`, and over `one` alone if the partner is `true`.
  /// Between equal levels, the other order of operands is left to the partner's own call.
  void combine(const Formula& one, const Formula& partner);

 private:
  void add_unary(const Formula& p);
  void add_since(const Formula& p, const Formula& q);
  /// Calls `visit` with each interval and the hash of `window_`, which holds its verdicts.
  template <class Visit>
  void for_each_window(const Word* p, const Word* q, const Visit& visit);
  void add(Formula formula, const Word* truth, std::uint64_t hash);

  const BitLayout& layout_;
  Equals equals_;
  std::span<const Index> known_;
  Pool& pool_;
  std::function<void()> make_room_;
  SinceTerms windows_;
  Vectors scratch_;
  Word* result_ = scratch_[0];
  Word* window_ = scratch_[1];
  Word* negated_ = scratch_[2];
};

}  // namespace forestl::mining

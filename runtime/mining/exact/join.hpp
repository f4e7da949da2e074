#pragma once

#include <cstddef>
#include <vector>

#include "runtime/mining/exact/pruning_bound.hpp"
#include "runtime/mining/exact/since_terms.hpp"
#include "runtime/mining/search_control.hpp"

namespace forestl::mining {

/// Finds the leading formulas among all that one operator makes of two blocks of operands, and
/// computes very few of them.
///
/// Every operator is bounded by a conjunction of two *sides*, each made from one operand alone. The
/// sides of `p and q` are p and q. For `p since_inclusive[a,b] q` and any b, the left side is p
/// held over [0,a]; the right side is `once[a,last] q` on the positive rows and `once[a,a] q` on
/// the negative ones. A side with too many misses is dropped; two sides that together leave too
/// many false alarms are never paired; a kernel screens the pairs that remain. For one thread.
class Join {
 public:
  Join(const BitLayout& layout, SearchControl& control);

  /// Covers the same formulas as `Generator::combine` on each of `ones` and each of `partners`.
  void run(PruningBound& bound, Block ones, Block partners);

  /// The vectors that each partner may take up.
  static std::size_t footprint(const BitLayout& layout) { return 2 * layout.lower_bounds + 1; }

 private:
  using Sides = std::vector<engine::Partner>;

  /// A formula as the bound's view has it.
  struct Operand {
    const Formula& formula;
    const Word* truth;
    engine::Errors errors;
  };

  Operand view_of(const Formula& formula);
  void gather();
  void keep(Sides& sides, std::size_t partner, const Word* truth, engine::Errors errors);
  void try_one(const Operand& one);

  /// These call `visit` with the index of each lower bound and the errors of the side, if it has
  /// few enough misses. For a left side `side_windows_` has its truth, for a right one
  /// `right_side`.
  template <class Visit>
  void for_each_left_side(const Operand& operand, const Visit& visit);
  template <class Visit>
  void for_each_right_side(const Operand& operand, const Visit& visit);
  const Word* right_side(std::size_t low);

  /// Calls `visit` with each partner whose side, with the one that `truth` gives, might lead.
  template <class Truth, class Visit>
  void pair_up(const Sides& sides, engine::Errors errors, std::int64_t length, const Truth& truth,
               const Visit& visit);
  void try_intervals(const Formula& p, const Formula& q, const Word* q_truth, std::size_t low);
  std::int64_t length_at(const Formula& operand, std::size_t low) const;

  const BitLayout& layout_;
  SearchControl& control_;
  PruningBound* bound_ = nullptr;
  Block partners_;
  bool both_orders_ = false;

  Sides conjuncts_;  ///< Each list has the fewest false alarms first.
  std::vector<Sides> lefts_;
  std::vector<Sides> rights_;
  bool any_left_ = false;
  bool any_right_ = false;
  bool unary_ = false;
  Vectors kept_;
  std::size_t kept_count_ = 0;

  SinceTerms side_windows_;
  SinceTerms pair_windows_;
  Vectors scratch_;
  Word* negated_ = scratch_[0];
  Word* widest_ = scratch_[1];
  Word* side_ = scratch_[2];
  Word* result_ = scratch_[3];
};

}  // namespace forestl::mining

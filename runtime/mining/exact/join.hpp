#pragma once

#include <cstddef>
#include <deque>
#include <vector>

#include "runtime/mining/exact/envelope.hpp"
#include "runtime/mining/exact/pruning_bound.hpp"
#include "runtime/mining/exact/row_packer.hpp"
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
/// many false alarms are never paired; a kernel screens the pairs that remain.
///
/// Where that leaves many partners, like operands meet them as a group: the sides of its envelope
/// bound those of every member, and what passes them is sifted again by each part. For one thread.
class Join {
 public:
  Join(const BitLayout& layout, SearchControl& control);

  /// Covers the same formulas as `Generator::combine` on each of `ones` and each of `partners`.
  void run(std::span<PruningBound> bounds, Block ones, Block partners);

  /// The vectors that each partner may take up.
  static std::size_t footprint(const BitLayout& layout) { return 2 * layout.lower_bounds + 1; }

 private:
  using Sides = std::vector<engine::Partner>;

  /// The sides of the partners. Each list has the fewest false alarms first.
  struct Partners {
    Sides conjuncts;
    std::vector<Sides> lefts;  ///< These two have a list for each lower bound.
    std::vector<Sides> rights;
    std::size_t left_count = 0;
    std::size_t right_count = 0;

    void clear(std::size_t lower_bounds);
    std::size_t size() const { return conjuncts.size() + left_count + right_count; }
  };

  /// A formula as the bound's view has it.
  struct Operand {
    const Formula& formula;
    const Word* truth;
    engine::Errors errors;
  };

  Operand view_of(const Formula& formula);
  void try_all(Block ones);
  void gather();
  void keep(Sides& sides, std::size_t partner, const Word* truth, engine::Errors errors);
  /// Its partners are those at `depth` in `sifted_`.
  void try_group(Group group, std::size_t depth);
  /// Those of `partners` that might lead with some member of `group`.
  void sift(Group group, const Partners& partners, Partners& passed);
  void try_one(const Operand& one, const Partners& partners);

  /// These call `visit` with the index of each lower bound and the errors of the side, if it has
  /// few enough misses. For a left side `side_windows_` has its truth, for a right one `widest_`
  /// has it on the positive rows.
  template <class Visit>
  void for_each_left_side(const Operand& operand, const Visit& visit);
  template <class Visit>
  void for_each_right_side(const Operand& operand, const Visit& visit);
  /// The side that is `hopeful` on the positive rows, and its subset `sure` on the others.
  const Word* side(const Word* hopeful, const Word* sure);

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

  std::deque<Partners> sifted_;  ///< All, and then what each enclosing group has left of them.
  bool unary_ = false;
  Vectors kept_;
  std::size_t kept_count_ = 0;
  RowPacker positives_;
  Vectors missed_;  ///< For each side that is kept, unless `positives_` is idle.
  std::size_t missed_count_ = 0;

  std::vector<const Formula*> order_;
  std::vector<Group> groups_;  ///< Of `order_`; made when they are first needed.
  Envelope envelope_;
  SinceTerms side_windows_;
  SinceTerms pair_windows_;
  Vectors scratch_;
  Word* negated_ = scratch_[0];
  Word* widest_ = scratch_[1];
  Word* side_ = scratch_[2];
  Word* result_ = scratch_[3];
  Word* own_missed_ = scratch_[4];
};

}  // namespace forestl::mining

#include "runtime/mining/exact/join.hpp"

#include <algorithm>

namespace forestl::mining {

using engine::Errors;

Join::Join(const BitLayout& layout, SearchControl& control)
    : layout_(layout),
      control_(control),
      lefts_(layout.lower_bounds),
      rights_(layout.lower_bounds),
      side_windows_(layout),
      pair_windows_(layout),
      scratch_(layout.vectors(4)) {}

void Join::run(PruningBound& bound, Block ones, Block partners) {
  FORESTL_ASSERT(!ones.empty() && !partners.empty());
  FORESTL_ASSERT(ones.front().root.operators >= partners.front().root.operators);
  if (!bound.refresh()) return;
  bound_ = &bound;
  partners_ = partners;
  both_orders_ = bound.view() == View::Direct &&
                 ones.front().root.operators != partners.front().root.operators;
  gather();
  for (const Formula& one : ones) {
    if (!bound.refresh() || control_.expired()) return;
    try_one(view_of(one));
  }
}

Join::Operand Join::view_of(const Formula& formula) {
  const Word* truth = formula.truth;
  if (bound_->view() == View::Dual) {
    layout_.negate(truth, negated_);
    truth = negated_;
  }
  return {formula, truth, layout_.kernels.count(truth, bound_->masks())};
}

std::int64_t Join::length_at(const Formula& operand, std::size_t low) const {
  return ir::saturating_add(operand.root.length, layout_.times[low]);
}

template <class Visit>
void Join::for_each_left_side(const Operand& operand, const Visit& visit) {
  if (bound_->bars(operand.formula)) return;
  if (bound_->allowance(length_at(operand.formula, 0))[operand.errors.misses] < 0) return;
  side_windows_.open(operand.truth, layout_.all());
  for (std::size_t low = 0; low < layout_.lower_bounds; ++low) {
    const Errors errors = layout_.kernels.count(side_windows_.at(low), bound_->masks());
    if (bound_->allowance(length_at(operand.formula, low))[errors.misses] < 0) return;
    visit(low, errors);
  }
}

template <class Visit>
void Join::for_each_right_side(const Operand& operand, const Visit& visit) {
  side_windows_.open(layout_.all(), operand.truth);
  const Word* narrower = layout_.none();
  for (std::size_t low = layout_.lower_bounds; low-- > 0; narrower = widest_) {
    if (layout_.times[low] == 0 && bound_->bars(operand.formula)) return;
    const Errors errors = layout_.kernels.widen(narrower, side_windows_.down_to(low), widest_,
                                                side_windows_.at(low), bound_->masks());
    if (bound_->allowance(length_at(operand.formula, low))[errors.misses] >= 0) visit(low, errors);
  }
}

const Word* Join::right_side(std::size_t low) {
  layout_.kernels.blend(widest_, bound_->masks().positive, side_windows_.at(low), layout_.none(),
                        side_);
  return side_;
}

void Join::gather() {
  if (const std::size_t needed = partners_.size() * footprint(layout_); needed > kept_.size()) {
    kept_ = {};
    kept_ = layout_.vectors(needed);
  }
  kept_count_ = 0;
  conjuncts_.clear();
  for (Sides& sides : lefts_) sides.clear();
  for (Sides& sides : rights_) sides.clear();
  any_left_ = any_right_ = unary_ = false;

  for (std::size_t i = 0; i < partners_.size(); ++i) {
    const Formula& formula = partners_[i];
    const Operand partner = view_of(formula);
    unary_ |= formula.is_true();
    if (!bound_->bars(formula)) keep(conjuncts_, i, partner.truth, partner.errors);
    const auto keep_left = [&](std::size_t low, Errors errors) {
      keep(lefts_[low], i, side_windows_.at(low), errors);
      any_left_ = true;
    };
    if (bound_->view() == View::Direct) {
      for_each_left_side(partner, keep_left);
    } else if (formula.is_true()) {
      // The grammar has no dual of `since_inclusive` but that of `once`.
      for_each_left_side({formula, layout_.all(), {0, bound_->negatives()}}, keep_left);
    }
    if (!both_orders_) continue;
    for_each_right_side(partner, [&](std::size_t low, Errors errors) {
      keep(rights_[low], i, right_side(low), errors);
      any_right_ = true;
    });
  }

  const auto sort = [](Sides& sides) {
    std::ranges::sort(sides, {}, &engine::Partner::false_alarms);
  };
  sort(conjuncts_);
  std::ranges::for_each(lefts_, sort);
  std::ranges::for_each(rights_, sort);
}

void Join::keep(Sides& sides, std::size_t partner, const Word* truth, Errors errors) {
  const std::int64_t limit = bound_->allowance(partners_[partner].root.length)[errors.misses];
  if (limit < 0) return;
  if (truth != partners_[partner].truth) {
    FORESTL_ASSERT(kept_count_ < kept_.size());
    truth = std::copy_n(truth, layout_.words, kept_[kept_count_++]) - layout_.words;
  }
  sides.push_back({truth, errors.false_alarms, limit, partner});
}

template <class Truth, class Visit>
void Join::pair_up(const Sides& sides, Errors errors, std::int64_t length, const Truth& truth,
                   const Visit& visit) {
  // A partner can clear at most the negative rows at which it fails itself.
  const std::int64_t limit = bound_->allowance(length)[errors.misses];
  const std::int64_t most = limit + bound_->negatives() - errors.false_alarms;
  if (limit < 0 || sides.empty() || sides.front().false_alarms > most) return;
  const std::span useful(sides.begin(),
                         std::ranges::upper_bound(sides, most, {}, &engine::Partner::false_alarms));
  const Word* const own = truth();
  for (std::size_t next = 0; next < useful.size(); ++next) {
    next = layout_.kernels.next_partner(own, limit, useful, next, bound_->masks(),
                                        bound_->allowance(length));
    if (next < useful.size()) visit(useful[next]);
  }
}

void Join::try_one(const Operand& one) {
  const Formula& formula = one.formula;
  const bool dual = bound_->view() == View::Dual;
  if (dual && unary_) {
    // In this view a formula stands for its negation, so `not formula` stands for the formula.
    bound_->offer(negation(formula), layout_.kernels.count(formula.truth, bound_->masks()));
  }
  if (!bound_->bars(formula)) {
    const auto truth = [&] { return one.truth; };
    pair_up(conjuncts_, one.errors, formula.root.length, truth, [&](const engine::Partner& side) {
      layout_.both(one.truth, side.truth, result_);
      bound_->offer(junction(dual ? ir::Op::Or : ir::Op::And, partners_[side.operand], formula),
                    layout_.kernels.count(result_, bound_->masks()));
    });
  }
  if (any_left_) {
    for_each_right_side(one, [&](std::size_t low, Errors errors) {
      const auto truth = [&] { return right_side(low); };
      pair_up(lefts_[low], errors, length_at(formula, low), truth,
              [&](const engine::Partner& side) {
                try_intervals(partners_[side.operand], formula, one.truth, low);
              });
    });
  }
  if (any_right_) {
    for_each_left_side(one, [&](std::size_t low, Errors errors) {
      const auto truth = [&] { return side_windows_.at(low); };
      pair_up(rights_[low], errors, length_at(formula, low), truth,
              [&](const engine::Partner& side) {
                try_intervals(formula, partners_[side.operand], partners_[side.operand].truth, low);
              });
    });
  }
}

void Join::try_intervals(const Formula& p, const Formula& q, const Word* q_truth, std::size_t low) {
  const std::vector<std::int64_t>& times = layout_.times;
  const Formula& longer = p.root.length > q.root.length ? p : q;
  pair_windows_.open(p.truth, q_truth);
  const Word* narrower = layout_.none();
  for (std::size_t high = low; high < times.size(); ++high, narrower = result_) {
    const Word* added = high == low ? pair_windows_.at(low) : pair_windows_.up_to(high);
    const Errors errors = layout_.kernels.widen(narrower, added, result_, result_, bound_->masks());
    const engine::Allowance& allowance = bound_->allowance(length_at(longer, high));
    // A wider interval only adds false alarms.
    if (errors.false_alarms > allowance[0]) return;
    if (!allowance.allows(errors)) continue;
    const ir::Interval interval{times[low], times[high]};
    const bool dual = bound_->view() == View::Dual;
    bound_->offer(dual ? historically(interval, q) : since(interval, p, q), errors);
  }
}

}  // namespace forestl::mining

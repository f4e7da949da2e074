#include "runtime/mining/exact/join.hpp"

#include <algorithm>

namespace forestl::mining {
namespace {

using engine::Errors;

/// With fewer sides to meet, a group's own sides, or packing, would take longer than they save.
constexpr std::size_t kWorthGrouping = 600;
constexpr std::size_t kWorthPacking = 8;
constexpr std::size_t kPartsOfAGroup = 3;

}  // namespace

void Join::Partners::clear(std::size_t lower_bounds) {
  conjuncts.clear();
  for (std::vector<Sides>* lists : {&lefts, &rights}) {
    lists->resize(lower_bounds);
    for (Sides& sides : *lists) sides.clear();
  }
  left_count = right_count = 0;
}

Join::Join(const BitLayout& layout, SearchControl& control)
    : layout_(layout),
      control_(control),
      sifted_(1),
      envelope_(layout),
      side_windows_(layout),
      pair_windows_(layout),
      scratch_(layout.vectors(5)) {}

void Join::run(std::span<PruningBound> bounds, Block ones, Block partners) {
  FORESTL_ASSERT(!ones.empty() && !partners.empty());
  FORESTL_ASSERT(ones.front().root.operators >= partners.front().root.operators);
  partners_ = partners;
  groups_.clear();
  for (PruningBound& bound : bounds) {
    if (!bound.refresh()) continue;
    bound_ = &bound;
    both_orders_ = bound.view() == View::Direct &&
                   ones.front().root.operators != partners.front().root.operators;
    gather();
    try_all(ones);
  }
}

void Join::try_all(Block ones) {
  if (bound_->view() == View::Dual && unary_) {
    // In this view a formula stands for its negation, so `not one` stands for `one`.
    for (const Formula& one : ones) {
      bound_->offer(negation(one), layout_.kernels.count(one.truth, bound_->masks()));
    }
  }
  if (sifted_.front().size() < kWorthGrouping) {
    for (const Formula& one : ones) {
      if (!bound_->refresh() || control_.expired()) return;
      try_one(view_of(one), sifted_.front());
    }
    return;
  }
  if (groups_.empty()) {
    order_.clear();
    for (const Formula& one : ones) order_.push_back(&one);
    groups_ = envelope_.cut(order_);
  }
  for (const Group group : groups_) try_group(group, 0);
}

void Join::try_group(Group group, std::size_t depth) {
  const Partners& partners = sifted_[depth];
  if (partners.size() == 0 || !bound_->refresh() || control_.expired()) return;
  if (group.size() == 1) return try_one(view_of(*group.front()), partners);
  if (sifted_.size() == depth + 1) sifted_.emplace_back();
  sift(group, partners, sifted_[depth + 1]);
  const std::size_t parts = std::min(kPartsOfAGroup, group.size());
  for (std::size_t part = 0; part < parts; ++part) {
    const std::size_t first = part * group.size() / parts;
    try_group(group.subspan(first, (part + 1) * group.size() / parts - first), depth + 1);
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

const Word* Join::side(const Word* hopeful, const Word* sure) {
  layout_.kernels.blend(hopeful, bound_->masks().positive, sure, layout_.none(), side_);
  return side_;
}

void Join::gather() {
  if (const std::size_t needed = partners_.size() * footprint(layout_); needed > kept_.size()) {
    kept_ = {};
    kept_ = layout_.vectors(needed);
  }
  positives_.select(bound_->masks().positive, layout_.words);
  if (!positives_.is_idle()) missed_ = Vectors(kept_.size(), positives_.words());
  kept_count_ = missed_count_ = 0;
  Partners& all = sifted_.front();
  all.clear(layout_.lower_bounds);
  unary_ = false;

  for (std::size_t i = 0; i < partners_.size(); ++i) {
    const Formula& formula = partners_[i];
    const Operand partner = view_of(formula);
    unary_ |= formula.is_true();
    if (!bound_->bars(formula)) keep(all.conjuncts, i, partner.truth, partner.errors);
    const auto keep_left = [&](std::size_t low, Errors errors) {
      keep(all.lefts[low], i, side_windows_.at(low), errors);
    };
    if (bound_->view() == View::Direct) {
      for_each_left_side(partner, keep_left);
    } else if (formula.is_true()) {
      // The grammar has no dual of `since_inclusive` but that of `once`.
      for_each_left_side({formula, layout_.all(), {0, bound_->negatives()}}, keep_left);
    }
    if (!both_orders_) continue;
    for_each_right_side(partner, [&](std::size_t low, Errors errors) {
      keep(all.rights[low], i, side(widest_, side_windows_.at(low)), errors);
    });
  }

  const auto sort = [](Sides& sides) {
    std::ranges::sort(sides, {}, &engine::Partner::false_alarms);
  };
  sort(all.conjuncts);
  for (std::size_t low = 0; low < layout_.lower_bounds; ++low) {
    sort(all.lefts[low]);
    sort(all.rights[low]);
    all.left_count += all.lefts[low].size();
    all.right_count += all.rights[low].size();
  }
}

void Join::keep(Sides& sides, std::size_t partner, const Word* truth, Errors errors) {
  const std::int64_t limit = bound_->allowance(partners_[partner].root.length)[errors.misses];
  if (limit < 0) return;
  if (truth != partners_[partner].truth) {
    FORESTL_ASSERT(kept_count_ < kept_.size());
    truth = std::copy_n(truth, layout_.words, kept_[kept_count_++]) - layout_.words;
  }
  Word* const missed = positives_.is_idle() ? nullptr : missed_[missed_count_++];
  if (missed != nullptr) positives_.pack_failures(truth, missed);
  sides.push_back({truth, errors.false_alarms, limit, partner, missed});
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
  const bool packs = !positives_.is_idle() && useful.size() >= kWorthPacking;
  if (packs) positives_.pack_failures(own, own_missed_);
  const std::span missed(own_missed_, positives_.words());
  for (std::size_t next = 0; next < useful.size(); ++next) {
    const engine::Allowance& allowance = bound_->allowance(length);
    next = packs
               ? layout_.kernels.next_partner(own, missed, useful, next, bound_->masks(), allowance)
               : layout_.kernels.next_partner(own, limit, useful, next, bound_->masks(), allowance);
    if (next < useful.size()) visit(useful[next]);
  }
}

void Join::sift(Group group, const Partners& partners, Partners& passed) {
  passed.clear(layout_.lower_bounds);
  envelope_.enclose(group, bound_->view() == View::Dual);
  const auto pass = [&](const Sides& from, const Word* hopeful, const Word* sure, Sides& to) {
    if (from.empty()) return to.size();
    const Word* const truth = side(hopeful, sure);
    pair_up(
        from, layout_.kernels.count(truth, bound_->masks()), 0, [&] { return truth; },
        [&](const engine::Partner& partner) { to.push_back(partner); });
    return to.size();
  };
  pass(partners.conjuncts, envelope_.any(), envelope_.all(), passed.conjuncts);

  SinceTerms& hopeful = side_windows_;
  SinceTerms& sure = pair_windows_;
  hopeful.open(layout_.all(), envelope_.any());
  sure.open(layout_.all(), envelope_.all());
  const Word* narrower = layout_.none();
  std::size_t left = partners.left_count;
  for (std::size_t low = layout_.lower_bounds; left > 0; narrower = widest_) {
    layout_.either(narrower, hopeful.down_to(--low), widest_);
    if (partners.lefts[low].empty()) continue;
    passed.left_count += pass(partners.lefts[low], widest_, sure.at(low), passed.lefts[low]);
    left -= partners.lefts[low].size();
  }

  hopeful.open(envelope_.any(), layout_.all());
  sure.open(envelope_.all(), layout_.all());
  for (std::size_t low = 0; low < layout_.lower_bounds; ++low) {
    if (partners.rights[low].empty()) continue;
    passed.right_count +=
        pass(partners.rights[low], hopeful.at(low), sure.at(low), passed.rights[low]);
  }
}

void Join::try_one(const Operand& one, const Partners& partners) {
  const Formula& formula = one.formula;
  const bool dual = bound_->view() == View::Dual;
  if (!bound_->bars(formula)) {
    const auto truth = [&] { return one.truth; };
    pair_up(partners.conjuncts, one.errors, formula.root.length, truth,
            [&](const engine::Partner& side) {
              layout_.both(one.truth, side.truth, result_);
              bound_->offer(
                  junction(dual ? ir::Op::Or : ir::Op::And, partners_[side.operand], formula),
                  layout_.kernels.count(result_, bound_->masks()));
            });
  }
  if (partners.left_count > 0) {
    for_each_right_side(one, [&](std::size_t low, Errors errors) {
      const auto truth = [&] { return side(widest_, side_windows_.at(low)); };
      pair_up(partners.lefts[low], errors, length_at(formula, low), truth,
              [&](const engine::Partner& side) {
                try_intervals(partners_[side.operand], formula, one.truth, low);
              });
    });
  }
  if (partners.right_count > 0) {
    for_each_left_side(one, [&](std::size_t low, Errors errors) {
      const auto truth = [&] { return side_windows_.at(low); };
      pair_up(partners.rights[low], errors, length_at(formula, low), truth,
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

#include "runtime/mining/exact/generator.hpp"

#include <algorithm>
#include <cstring>

namespace forestl::mining {

Generator::Generator(const BitLayout& layout, Equals equals, std::span<const Index> known,
                     Pool& pool, std::function<void()> make_room)
    : layout_(layout),
      equals_(equals),
      known_(known),
      pool_(pool),
      make_room_(std::move(make_room)),
      windows_(layout),
      scratch_(layout.vectors(3)) {}

void Generator::combine(const Formula& one, const Formula& partner) {
  if (partner.is_true()) add_unary(one);
  if (compare(partner, one) < 0) {
    add(junction(ir::Op::And, partner, one), result_,
        layout_.both(partner.truth, one.truth, result_));
    add(junction(ir::Op::Or, partner, one), result_,
        layout_.either(partner.truth, one.truth, result_));
  }
  add_since(partner, one);
  if (partner.root.operators != one.root.operators) add_since(one, partner);
}

template <class Visit>
void Generator::for_each_window(const Word* p, const Word* q, const Visit& visit) {
  const std::vector<std::int64_t>& times = layout_.times;
  windows_.open(p, q);
  for (std::size_t low = 0; low < layout_.lower_bounds; ++low) {
    const Word* narrower = layout_.none();
    for (std::size_t high = low; high < times.size(); ++high) {
      const Word* added = high == low ? windows_.at(low) : windows_.up_to(high);
      visit(ir::Interval{times[low], times[high]}, layout_.either(narrower, added, window_));
      narrower = window_;
    }
  }
}

void Generator::add_unary(const Formula& p) {
  add(negation(p), negated_, layout_.negate(p.truth, negated_));
  for_each_window(layout_.all(), negated_, [&](ir::Interval interval, std::uint64_t) {
    add(historically(interval, p), result_, layout_.negate(window_, result_));
  });
}

void Generator::add_since(const Formula& p, const Formula& q) {
  for_each_window(p.truth, q.truth, [&](ir::Interval interval, std::uint64_t hash) {
    add(since(interval, p, q), window_, hash);
  });
}

void Generator::add(Formula formula, const Word* truth, std::uint64_t hash) {
  formula.truth = truth;
  formula.hash = hash;
  const auto repeats = [&](const Formula* operand) {
    return operand != nullptr && operand->hash == hash &&
           operand->reads_label_now == formula.reads_label_now &&
           std::memcmp(operand->truth, truth, layout_.bytes()) == 0;
  };
  const auto knows = [&](const Index& level) { return level.has_equal(formula); };
  if (equals_ == Equals::Keep ? repeats(formula.left) || repeats(formula.right)
                              : std::ranges::any_of(known_, knows)) {
    return;
  }
  pool_.add(formula);
  if (pool_.full()) make_room_();
}

}  // namespace forestl::mining

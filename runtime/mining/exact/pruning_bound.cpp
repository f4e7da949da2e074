#include "runtime/mining/exact/pruning_bound.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace forestl::mining {
namespace {

engine::Errors seen_in(View view, engine::Errors errors) {
  return view == View::Direct ? errors : engine::Errors{errors.false_alarms, errors.misses};
}

/// The largest number up to `most` that `passes`, which all smaller ones do too; -1 if none does.
template <class Passes>
std::int64_t largest(std::int64_t most, const Passes& passes) {
  std::int64_t passing = -1;
  for (std::int64_t failing = most + 1; failing - passing > 1;) {
    const std::int64_t middle = passing + (failing - passing) / 2;
    (passes(middle) ? passing : failing) = middle;
  }
  return passing;
}

}  // namespace

PruningBound::PruningBound(const BitLayout& layout, const Goal& goal, std::size_t level, View view,
                           Equals equals, TopCandidates& top)
    : layout_(layout),
      goal_(goal),
      view_(view),
      equals_(equals),
      top_(top),
      best_case_(goal.best_case(level)),
      read_now_(goal.shape().holes.front().read_now),
      masks_(goal.masks()),
      worst_(seen_in(view, goal.worst())) {
  FORESTL_ASSERT(goal.shape().core_is_hole());
  if (view == View::Dual) std::swap(masks_.positive, masks_.negative);
  update();
}

void PruningBound::offer(const Formula& formula, engine::Errors errors) {
  const std::int64_t length = ir::saturating_add(goal_.shape().lag, formula.root.length);
  const Rank rank{cost(errors), best_case_.operators, std::max(best_case_.length, length)};
  if (rank > bar_ || bars(formula)) return;
  // An operator that adds nothing only pads a better cause, and makes no alternative to it.
  if (equals_ == Equals::Keep &&
      !(improves_on(formula.left, rank.cost) && improves_on(formula.right, rank.cost))) {
    return;
  }
  Candidate candidate{.rank = rank, .shape = goal_.number()};
  append_tokens(formula, candidate.tokens);
  top_.offer(std::move(candidate));
  refresh();
}

void PruningBound::update() {
  version_ = top_.version();
  bar_ = top_.bar();
  open_ = best_case_ <= bar_;
  if (best_case_.operators < bar_.operators) {
    longest_tie_ = ir::kUnbounded;
  } else if (best_case_.operators > bar_.operators || best_case_.length > bar_.length) {
    longest_tie_ = -1;
  } else {
    longest_tie_ = bar_.length == ir::kUnbounded ? bar_.length : bar_.length - goal_.shape().lag;
  }
  if (longest_tie_ >= 0) to_tie_ = allowance_under(bar_.cost);
  if (longest_tie_ != ir::kUnbounded) to_beat_ = allowance_under(std::nextafter(bar_.cost, -1));
}

double PruningBound::cost(engine::Errors errors) const {
  return goal_.cost(seen_in(view_, errors));
}

engine::Allowance PruningBound::allowance_under(double ceiling) const {
  engine::Allowance allowance;
  const std::int64_t most_misses =
      largest(worst_.misses, [&](std::int64_t misses) { return cost({misses, 0}) <= ceiling; });
  if (most_misses < 0) return allowance;

  const auto bits = static_cast<int>(std::bit_width(static_cast<std::uint64_t>(most_misses)));
  allowance.shift = std::max(bits - engine::Allowance::kRowBits, 0);
  allowance.last = (most_misses >> allowance.shift) + 1;
  FORESTL_ASSERT(allowance.last < std::ssize(allowance.rows));
  std::int64_t most = worst_.false_alarms;
  for (std::int64_t row = 0; row < allowance.last; ++row) {
    most = largest(most, [&](std::int64_t false_alarms) {
      return cost({row << allowance.shift, false_alarms}) <= ceiling;
    });
    allowance.rows[static_cast<std::size_t>(row)] = most;
  }
  allowance.rows[static_cast<std::size_t>(allowance.last)] = -1;
  return allowance;
}

bool PruningBound::improves_on(const Formula* operand, double own_cost) const {
  return operand == nullptr || bars(*operand) ||
         own_cost < goal_.cost(layout_.kernels.count(operand->truth, goal_.masks()));
}

}  // namespace forestl::mining

#pragma once

#include <cstddef>
#include <cstdint>

#include "runtime/mining/exact/generator.hpp"
#include "runtime/mining/exact/goal.hpp"
#include "runtime/mining/exact/top_candidates.hpp"

namespace forestl::mining {

/// How a goal looks at formulas. In the dual view a formula stands for its negation and the masks
/// swap, so that `or` is searched as `and` is, and `historically` as `once` is.
enum class View : std::uint8_t { Direct, Dual };

/// Says, for one goal, level and view, how many errors a formula may make and still lead. It keeps
/// its own copy of the shared bound. For one thread.
class PruningBound {
 public:
  PruningBound(const BitLayout& layout, const Goal& goal, std::size_t level, View view,
               Equals equals, TopCandidates& top);

  View view() const { return view_; }
  engine::Masks masks() const { return masks_; }
  std::int64_t negatives() const { return worst_.false_alarms; }
  /// Whether `formula` is out, with all that reads it at the current step.
  bool bars(const Formula& formula) const { return formula.reads_label_now && read_now_; }

  /// Takes up what other threads have found. False once not even a perfect formula could lead.
  bool refresh() {
    if (top_.version() != version_) update();
    return open_;
  }

  /// For formulas of at least this length. A short one may win by merely equalling the score.
  const engine::Allowance& allowance(std::int64_t length) const {
    return length <= longest_tie_ ? to_tie_ : to_beat_;
  }

  /// `errors` are those of `formula` in this view.
  void offer(const Formula& formula, engine::Errors errors);

 private:
  void update();
  double cost(engine::Errors errors) const;
  engine::Allowance allowance_under(double ceiling) const;
  bool improves_on(const Formula* operand, double own_cost) const;

  const BitLayout& layout_;
  const Goal& goal_;
  View view_;
  Equals equals_;
  TopCandidates& top_;
  Rank best_case_;
  bool read_now_;
  engine::Masks masks_;
  engine::Errors worst_;

  std::size_t version_ = 0;
  Rank bar_;
  bool open_ = true;
  std::int64_t longest_tie_ = -1;
  engine::Allowance to_beat_;
  engine::Allowance to_tie_;
};

}  // namespace forestl::mining

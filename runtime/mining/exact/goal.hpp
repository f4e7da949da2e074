#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/mining/exact/bit_layout.hpp"
#include "runtime/mining/finder.hpp"
#include "runtime/mining/score.hpp"
#include "runtime/mining/shapes.hpp"

namespace forestl::mining {

/// The core of a shape as operations on truth vectors. The operands of a gate number the holes,
/// then the constants, then the gates before it.
struct Circuit {
  struct Gate {
    ir::Op op;
    ir::Interval interval;
    std::size_t left;
    std::size_t right;
  };

  std::vector<Vectors> constants;
  std::vector<Gate> gates;
};

/// One shape in one round. Its guard, its lag, the warm-up and the causes so far all fold into two
/// masks: the rows at which its core would add a true positive, and a false one.
class Goal {
 public:
  Goal(Problem& problem, const BitLayout& layout, const Request& request, const Shape& shape,
       std::size_t number);

  const Shape& shape() const { return *shape_; }
  std::size_t number() const { return number_; }
  const Circuit& circuit() const { return circuit_; }
  engine::Masks masks() const { return {masks_[kPositive], masks_[kNegative]}; }
  /// The misses of a core that never holds, and the false alarms of one that always does.
  engine::Errors worst() const { return worst_; }

  /// Of the causes so far together with one whose core makes these errors.
  double cost(engine::Errors errors) const {
    const std::int64_t found = worst_.misses - errors.misses;
    return mining::cost({.tp = before_.tp + found,
                         .fp = before_.fp + errors.false_alarms,
                         .fn = before_.fn - found,
                         .beta = before_.beta});
  }

  /// No cause of this shape with `level` operators in its holes has a lesser rank.
  Rank best_case(std::size_t level) const {
    const auto operators = static_cast<std::int64_t>(level);
    return {cost({}), ir::saturating_add(shape_->operators, operators), shape_->length};
  }

  /// The vectors that it holds.
  std::size_t footprint() const { return 2 + circuit_.constants.size(); }

 private:
  static constexpr std::size_t kPositive = 0;
  static constexpr std::size_t kNegative = 1;

  const Shape* shape_;
  std::size_t number_;
  Score before_;
  Vectors masks_;
  engine::Errors worst_;
  Circuit circuit_;
};

}  // namespace forestl::mining

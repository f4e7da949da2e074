#pragma once

#include <compare>
#include <cstdint>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/signal.hpp"
#include "runtime/mining/score.hpp"

namespace forestl::mining {

/// Orders scores as F-beta does, but lower is better: F = (1 + β²) / (1 + cost). Unlike F itself,
/// it stays monotone in both counts after rounding, so bounds on it are exact. All searches compare
/// through it, which is why engines and threads cannot disagree.
inline double cost(const Score& score) {
  if (score.tp == 0) return ir::kInfinity;
  const double weighted = score.beta * score.beta * static_cast<double>(score.tp + score.fn);
  return (weighted + static_cast<double>(score.fp)) / static_cast<double>(score.tp);
}

/// What makes one candidate better than another; the least is the best.
struct Rank {
  double cost = ir::kInfinity;
  std::int64_t operators = 0;
  std::int64_t length = 0;

  auto operator<=>(const Rank&) const = default;
};

using ir::saturating_add;

}  // namespace forestl::mining

#pragma once

#include <cstdint>

#include "compiler/ir/analysis.hpp"
#include "runtime/mining/target.hpp"

namespace forestl::mining {

/// The F-score of every search. It is 0 without a true positive.
inline double f_score(double tp, double fp, double fn, double beta) {
  const double weight = beta * beta;
  const double found = (1 + weight) * tp;
  return tp == 0 ? 0 : found / (found + weight * fn + fp);
}

/// A formula as a classifier of the scored steps. A ratio with nothing to divide by is 0.
struct Score {
  std::int64_t tp = 0;
  std::int64_t fp = 0;
  std::int64_t fn = 0;
  std::int64_t tn = 0;
  double beta = 1;

  double precision() const;
  double recall() const;
  double accuracy() const;
  double f_beta() const;
};

/// Orders scores as F-beta does, but lower is better: F = (1 + β²) / (1 + cost). Unlike F itself,
/// it stays monotone in both counts after rounding, so bounds on it are exact. All exact searches
/// compare through it, which is why engines and threads cannot disagree.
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

Score score(const Target& target, const data::Truth& verdicts, double beta);

struct Cause {
  ir::NodeId formula{};
  std::int64_t tp = 0;  ///< Of this cause by itself.
  std::int64_t fp = 0;
  double gain = 0;                  ///< What it added to the F-score of the causes before it.
  std::vector<Cause> alternatives;  ///< The next best in its place, if the settings ask for them.
};

std::vector<ir::NodeId> formulas_of(std::span<const Cause> causes);

/// Causes in a row, each scored by itself and by what it adds to those before it.
struct Coverage {
  /// As the next cause.
  Cause appraise(ir::NodeId formula) const;
  void add(Cause cause);

  data::Evaluator& evaluator;
  const Target& target;
  double beta;
  std::vector<Cause> causes;
  data::Truth covered{target.positive.rows()};
  Score score = mining::score(target, covered, beta);
};

}  // namespace forestl::mining

#pragma once

#include <cmath>

#include "runtime/mining/learn/sample.hpp"

namespace forestl::mining::learn {

/// The marginal F-score: what a rule adds to the rules that are chosen already. A rule's `Counts`
/// are of the steps that only it covers.
class RuleScorer {
 public:
  RuleScorer(Counts all, Counts covered, double beta)
      : open_(all - covered), covered_(covered), beta_(beta) {
    FORESTL_ASSERT(covered.positive <= all.positive && covered.negative <= all.negative);
  }

  double f_score(Counts rule) const {
    const Counts both = covered_ + rule;
    return mining::f_score(both.positive, both.negative, open_.positive - rule.positive, beta_);
  }

  /// The F-score, stretched near 1 so that chance moves it about as much everywhere. That lets one
  /// penalty for a term serve both noisy and clean logs.
  static double quality(double f_score) { return -std::sqrt(2 * std::max(1 - f_score, 0.0)); }
  double quality(Counts rule) const { return quality(f_score(rule)); }

  /// The square of the rule's correlation with the label, with its sign. It finds the first terms
  /// of a good rule, which cover far too much to have a good F-score by themselves.
  double signed_correlation_squared(Counts rule) const {
    const double positives = open_.positive;
    const double negatives = open_.negative;
    const double size = static_cast<double>(rule.positive) + rule.negative;
    const double excess = rule.positive * negatives - rule.negative * positives;
    const double spread = size * (positives + negatives - size) * positives * negatives;
    return spread == 0 ? 0 : excess * std::abs(excess) / spread;
  }
  double correlation(Counts rule) const {
    const double squared = signed_correlation_squared(rule);
    return std::copysign(std::sqrt(std::abs(squared)), squared);
  }

 private:
  Counts open_;
  Counts covered_;
  double beta_;
};

}  // namespace forestl::mining::learn

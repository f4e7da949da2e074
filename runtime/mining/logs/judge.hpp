#pragma once

#include <cmath>

#include "runtime/mining/logs/sample.hpp"

namespace forestl::mining::logs {

/// Says what a rule is worth beside the rules that are chosen already. A rule's tally counts the
/// steps that only it covers.
class Judge {
 public:
  Judge(Tally all, Tally covered, double beta)
      : open_(all - covered), covered_(covered), beta_(beta) {}

  double f_score(Tally rule) const {
    const Tally both = covered_ + rule;
    return mining::f_score(both.positive, both.negative, open_.positive - rule.positive, beta_);
  }

  /// The F-score, stretched near 1 so that chance moves it about as much everywhere. That lets one
  /// price for a term serve both noisy and clean logs.
  static double merit(double f_score) { return -std::sqrt(2 * std::max(1 - f_score, 0.0)); }
  double merit(Tally rule) const { return merit(f_score(rule)); }

  /// The square of the rule's correlation with the label, with its sign. It finds the first terms
  /// of a good rule, which cover far too much to have a good F-score by themselves.
  double signed_correlation_squared(Tally rule) const {
    const double positives = open_.positive;
    const double negatives = open_.negative;
    const double size = static_cast<double>(rule.positive) + rule.negative;
    const double excess = rule.positive * negatives - rule.negative * positives;
    const double spread = size * (positives + negatives - size) * positives * negatives;
    return spread == 0 ? 0 : excess * std::abs(excess) / spread;
  }
  double promise(Tally rule) const {
    const double squared = signed_correlation_squared(rule);
    return std::copysign(std::sqrt(std::abs(squared)), squared);
  }

 private:
  Tally open_;
  Tally covered_;
  double beta_;
};

}  // namespace forestl::mining::logs

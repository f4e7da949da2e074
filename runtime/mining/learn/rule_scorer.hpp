#pragma once

#include <cmath>

#include "runtime/mining/learn/sample.hpp"

namespace forestl::mining::learn {

/// The marginal F-score: what a rule adds to the rules that are chosen already. A rule's `Counts`
/// are of the steps that only it covers.
class RuleScorer {
 public:
  RuleScorer(Counts all, Counts covered, double beta)
      : positives_((all - covered).positive),
        negatives_((all - covered).negative),
        found_(covered.positive),
        false_alarms_(covered.negative),
        beta_(beta) {
    FORESTL_ASSERT(covered.positive <= all.positive && covered.negative <= all.negative);
  }

  double f_score(Counts rule) const {
    const double tp = rule.positive;
    const double fp = rule.negative;
    return mining::f_score(found_ + tp, false_alarms_ + fp, positives_ - tp, beta_);
  }

  /// The F-score, stretched near 1 so that chance moves it about as much everywhere. That lets one
  /// penalty for a term serve both noisy and clean logs.
  static double quality(double f_score) { return -std::sqrt(2 * std::max(1 - f_score, 0.0)); }
  double quality(Counts rule) const { return quality(f_score(rule)); }

  /// The square of the rule's correlation with the label, with its sign. It finds the first terms
  /// of a good rule, which cover far too much to have a good F-score by themselves.
  double signed_correlation_squared(Counts rule) const {
    const double size = static_cast<double>(rule.positive) + rule.negative;
    const double excess = rule.positive * negatives_ - rule.negative * positives_;
    const double spread = size * (positives_ + negatives_ - size) * positives_ * negatives_;
    return spread == 0 ? 0 : excess * std::abs(excess) / spread;
  }
  double correlation(Counts rule) const {
    const double squared = signed_correlation_squared(rule);
    return std::copysign(std::sqrt(std::abs(squared)), squared);
  }

 private:
  double positives_;  ///< This and the next are the steps that no chosen rule covers.
  double negatives_;
  double found_;
  double false_alarms_;
  double beta_;
};

}  // namespace forestl::mining::learn

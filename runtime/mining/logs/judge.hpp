#pragma once

#include <cmath>

#include "runtime/mining/logs/sample.hpp"

namespace forestl::mining::logs {

/// Says what a rule is worth beside the rules that are chosen already. A rule's tally counts the
/// steps that only it covers.
class Judge {
 public:
  Judge(Tally all, Tally covered, double beta)
      : open_(all - covered),
        gain_(1 + beta * beta),
        found_(covered.positive),
        spent_(beta * beta * all.positive + covered.positive + covered.negative) {}

  double f_score(Tally rule) const {
    const double found = found_ + rule.positive;
    return found == 0 ? 0 : gain_ * found / (spent_ + rule.positive + rule.negative);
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
  double gain_;
  double found_;
  double spent_;
};

}  // namespace forestl::mining::logs

#pragma once

#include <cmath>

#include "runtime/mining/learn/sample.hpp"

namespace forestl::mining::learn {

/// What a search for rules maximises.
struct Measure {
  double beta = 1;
  /// The plain F-score pays a rule for holding often, so that where many steps are unwanted, a
  /// vague rule beats an exact one. This takes off what chance would score with as many alarms,
  /// which gives Cohen's kappa for a beta of 1, and weighs the wanted steps up to half of all.
  bool is_corrected = false;
};

/// The marginal score: what a rule adds to the rules that are chosen already. A rule's `Counts`
/// are of the steps that only it covers.
class RuleScorer {
 public:
  RuleScorer(Counts all, Counts covered, Measure measure)
      : weight_(measure.is_corrected && all.positive > all.negative && all.negative > 0
                    ? static_cast<double>(all.positive) / all.negative
                    : 1),
        positives_((all - covered).positive),
        negatives_(weight_ * (all - covered).negative),
        found_(covered.positive),
        false_alarms_(weight_ * covered.negative),
        chance_(measure.is_corrected && !all.empty()
                    ? all.positive / (all.positive + weight_ * all.negative)
                    : 0),
        recall_weight_(measure.beta * measure.beta) {
    FORESTL_ASSERT(covered.positive <= all.positive && covered.negative <= all.negative);
  }

  double score(Counts rule) const {
    const double tp = found_ + rule.positive;
    const double fp = false_alarms_ + weight_ * rule.negative;
    const double beyond_chance = (1 + recall_weight_) * (tp - chance_ * (tp + fp));
    const double whole = beyond_chance + recall_weight_ * (positives_ - rule.positive) + fp;
    return whole > 0 ? beyond_chance / whole : 0;
  }

  /// The score, stretched near 1 so that chance moves it about as much everywhere. That lets one
  /// penalty for a term serve both noisy and clean logs.
  static double quality(double score) { return -std::sqrt(2 * std::max(1 - score, 0.0)); }
  double quality(Counts rule) const { return quality(score(rule)); }

  /// The square of the rule's correlation with the label, with its sign. It finds the first terms
  /// of a good rule, which cover far too much to have a good score by themselves.
  double signed_correlation_squared(Counts rule) const {
    const double negative = weight_ * rule.negative;
    const double size = rule.positive + negative;
    const double excess = rule.positive * negatives_ - negative * positives_;
    const double spread = size * (positives_ + negatives_ - size) * positives_ * negatives_;
    return spread <= 0 ? 0 : excess * std::abs(excess) / spread;
  }
  double correlation(Counts rule) const {
    const double squared = signed_correlation_squared(rule);
    return std::copysign(std::sqrt(std::abs(squared)), squared);
  }

 private:
  double weight_;     ///< Of a negative step.
  double positives_;  ///< This and the next are the steps that no chosen rule covers.
  double negatives_;
  double found_;
  double false_alarms_;
  double chance_;  ///< The precision of a guess, or 0 if that is not taken off.
  double recall_weight_;
};

/// The steps of `target` among `rows`.
inline Counts counts_in(const Target& target, const data::Truth& rows) {
  return {static_cast<std::uint32_t>((target.positive & rows).count()),
          static_cast<std::uint32_t>((target.negative & rows).count())};
}

/// For what is added to causes that hold at `covered`, on all steps of `target`.
inline RuleScorer scorer_on(const Target& target, const data::Truth& covered, Measure measure) {
  return {counts_in(target, target.scored()), counts_in(target, covered), measure};
}

}  // namespace forestl::mining::learn

#pragma once

#include <array>
#include <cstdint>
#include <limits>
#include <vector>

#include "runtime/mining/learn/rule.hpp"
#include "runtime/mining/learn/rule_scorer.hpp"

namespace forestl::mining::learn {

/// The place of one term in a rule.
struct Slot {
  Slot(const Sample& sample, const data::Truth& open)
      : points(positions(open)), counts(sample.counts(open)) {}

  std::vector<std::uint32_t> points;  ///< Where the rule holds just if that term does.
  Counts counts;                      ///< Of those.
  Counts settled;                     ///< Where it holds anyway.
  bool may_be_temporal = true;
};

/// A term for a slot. `objective` is net of the term's penalty.
struct Split {
  Term term;
  double penalty = 0;
  Counts counts;
  double objective = -std::numeric_limits<double>::infinity();

  bool exists() const { return std::isfinite(objective); }
};

/// The best terms by each measure of the `RuleScorer`: first without, then with a temporal
/// operator.
struct BestSplits {
  std::array<Split, 2> by_quality;
  std::array<Split, 2> by_correlation;
};

/// What terms cost. Steps that follow each other are not independent evidence, so a penalty falls
/// with the number of events, or of times that the term comes true if that is less: a signal that
/// merely drifts passes its threshold once, and must gain much to be believed. One that jumps there
/// from its usual noise, or switches, shows more than that.
struct Penalty {
  double unit = 0;
  std::int64_t events = 1;

  double of(const Feature& feature, Window window, std::int64_t onsets) const;
};

/// What all histograms of one search share.
struct Counting {
  Sample sample;
  engine::LevelKernels kernels;
  std::uint32_t lag = 0;  ///< How many steps before a point its terms are read.
  Penalty penalty;
};

/// One feature under several windows, laid out so that one pass over a slot scores all terms.
class WindowHistograms {
 public:
  /// `number` is what terms call the feature. Without `reversible` it gives no reversed term.
  WindowHistograms(const BinnedFeature& feature, std::size_t number, bool reversible,
                   std::vector<Window> windows, const Counting& counting);

  BestSplits scan(const Slot& slot, const RuleScorer& scorer) const;

 private:
  using Histogram = std::array<Counts, BinnedFeature::kLevels>;

  void find_splits(std::size_t window, const Histogram& histogram, const Slot& slot,
                   const RuleScorer& scorer, BestSplits& splits) const;

  const Counting* counting_;
  std::size_t number_;
  std::size_t cuts_;
  bool reversible_;
  std::vector<Window> windows_;
  std::size_t group_size_;
  /// For each pass of the kernel and each point, those of its windows: a pass reads them in order.
  std::vector<BinnedFeature::Level> levels_;
  std::vector<double> penalties_;  ///< For each window, one for each cut.
};

}  // namespace forestl::mining::learn

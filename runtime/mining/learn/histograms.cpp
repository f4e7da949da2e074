#include "runtime/mining/learn/histograms.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "runtime/mining/learn/tuning.hpp"

namespace forestl::mining::learn {
namespace {

using Level = BinnedFeature::Level;

constexpr std::size_t kGroup = lower::kWindowsAtOnce;

using ByCut = std::array<std::int64_t, BinnedFeature::kLevels>;

/// How often the level comes above each cut. A trace that starts there counts if another does not.
ByCut onsets(std::span<const Level> levels, const Sample& sample) {
  ByCut crossings{};
  for (std::size_t i = kGroup; i < levels.size(); i += kGroup) {
    if (levels[i - kGroup] == levels[i]) continue;
    ++crossings[std::min(levels[i - kGroup], levels[i])];
    --crossings[std::max(levels[i - kGroup], levels[i])];
  }
  std::partial_sum(crossings.begin(), crossings.end(), crossings.begin());
  ByCut below{};
  for (const std::uint32_t point : sample.leaders) ++below[levels[point * kGroup]];
  std::partial_sum(below.begin(), below.end(), below.begin());
  for (std::size_t cut = 0; cut < crossings.size(); ++cut) {
    const std::int64_t starts = std::min(below[cut], std::ssize(sample.leaders) - below[cut]);
    crossings[cut] = std::max((crossings[cut] + 1) / 2, starts);
  }
  return crossings;
}

/// The threshold with the highest measure so far.
struct Peak {
  double measure = -std::numeric_limits<double>::infinity();
  std::size_t cut = 0;
  bool reversed = false;
  Counts counts;

  void consider(const Peak& other) {
    if (other.measure > measure) *this = other;
  }
};

}  // namespace

double Penalty::of(const Feature& feature, Window window, std::int64_t onsets) const {
  // Each further choice that a term embodies is a further way to fit noise.
  const std::uint32_t reach = window.far == Window::kEndless ? window.near + 1 : window.far;
  double choices =
      1 + feature.price + kTuning.per_doubling_of_window * std::bit_width(reach) +
      kTuning.per_doubling_of_lag * std::bit_width(static_cast<std::uint32_t>(feature.lag));
  if (window.near > 0 && window.near < window.far) choices += kTuning.per_second_bound;
  if (feature.magnitude) choices += kTuning.per_magnitude;
  // Too small to outweigh a step, this leaves a tie to the simpler and shorter term.
  const double tie_break = 1e-11 * (choices + 0.1 * window.far / (window.far + 1.0));
  const auto per_root = [](double price, std::int64_t count) {
    return price / std::sqrt(static_cast<double>(std::max<std::int64_t>(count, 1)));
  };
  // A rise guards against noise, which the few onsets of a slow signal have paid for already.
  const double each =
      std::max(per_root(unit, events), per_root(std::min(unit, kTuning.penalty), onsets));
  return each * choices + tie_break;
}

WindowHistograms::WindowHistograms(const BinnedFeature& feature, std::size_t number,
                                   bool reversible, std::vector<Window> windows,
                                   const Counting& counting)
    : counting_(&counting),
      number_(number),
      cuts_(feature.constants.size()),
      reversible_(reversible),
      windows_(std::move(windows)),
      group_size_(kGroup * counting.sample.points.size()),
      levels_((windows_.size() + kGroup - 1) / kGroup * group_size_) {
  const auto& [sample, kernels, lag, penalty] = counting;
  FORESTL_ASSERT(feature.levels.size() == sample.rows.size() && std::ranges::is_sorted(windows_));
  for (std::size_t i = 0; i < windows_.size(); ++i) {
    const std::span seen =
        std::span(levels_).subspan(i / kGroup * group_size_, group_size_).subspan(i % kGroup);
    kernels.window(windows_[i].op(), windows_[i].interval(lag), feature.levels.data(),
                   sample.points, seen.data(), kGroup);
    const ByCut passed = onsets(seen, sample);
    const bool is_lively = feature.op == ir::Op::Equal ||
                           std::ranges::max(passed) >= kTuning.onsets_of_a_lively_feature;
    const std::int64_t least = is_lively ? kTuning.least_evidence : 1;
    for (std::size_t cut = 0; cut < cuts_; ++cut) {
      penalties_.push_back(penalty.of(feature.source, windows_[i], std::max(passed[cut], least)));
    }
  }
}

BestSplits WindowHistograms::scan(const Slot& slot, const RuleScorer& scorer) const {
  static_assert(sizeof(Histogram) == lower::kLevels * sizeof(std::uint64_t));
  BestSplits splits;
  if (slot.counts.positive == 0) return splits;
  std::array<Histogram, kGroup> histograms;
  // Only the first window can be the present step alone.
  for (std::size_t i = 0; i < windows_.size() && (slot.may_be_temporal || windows_[i].far == 0);
       ++i) {
    if (i % kGroup == 0) {
      histograms = {};
      counting_->kernels.count(&levels_[i / kGroup * group_size_], kGroup,
                               counting_->sample.weights.data(), slot.points, histograms.data());
    }
    find_splits(i, histograms[i % kGroup], slot, scorer, splits);
  }
  return splits;
}

void WindowHistograms::find_splits(std::size_t window, const Histogram& histogram, const Slot& slot,
                                   const RuleScorer& scorer, BestSplits& splits) const {
  Peak by_quality;
  Peak by_correlation;
  const auto consider = [&](std::size_t cut, bool reversed, Counts counts) {
    counts += slot.settled;
    by_quality.consider({scorer.score(counts), cut, reversed, counts});
    by_correlation.consider({scorer.signed_correlation_squared(counts), cut, reversed, counts});
  };
  const Counts all = slot.counts;
  Counts below;
  std::size_t last_filled = 0;
  for (std::size_t level = 0; level <= cuts_; ++level) {
    const Counts here = histogram[level];
    if (here.empty()) continue;
    // Only a threshold right beside a level with positive steps can be the best.
    if (here.positive > 0) {
      if (!below.empty()) consider(last_filled, false, all - below);
      if (reversible_ && !(all - below - here).empty()) consider(level, true, below + here);
    }
    below += here;
    last_filled = level;
  }
  // An empty window of `historically` is at the top level, above every cut.
  FORESTL_ASSERT(
      (all - below - (cuts_ + 1 < histogram.size() ? histogram.back() : Counts{})).empty());
  if (by_quality.counts.empty()) return;

  const auto submit = [&](const Peak& peak, double measure, std::array<Split, 2>& best) {
    const Term term{number_, windows_[window], static_cast<Level>(peak.cut), peak.reversed};
    const double penalty = penalties_[window * cuts_ + peak.cut];
    Split& rival = best[term.is_temporal() ? 1 : 0];
    if (measure - penalty > rival.objective)
      rival = {term, penalty, peak.counts, measure - penalty};
  };
  submit(by_quality, scorer.quality(by_quality.counts), splits.by_quality);
  submit(by_correlation, scorer.correlation(by_correlation.counts), splits.by_correlation);
}

}  // namespace forestl::mining::learn

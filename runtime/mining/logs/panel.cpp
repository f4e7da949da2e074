#include "runtime/mining/logs/panel.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

#include "runtime/mining/logs/tuning.hpp"

namespace forestl::mining::logs {
namespace {

using Level = Ladder::Level;

constexpr std::size_t kGroup = lower::kWindowsAtOnce;

/// How often the level passes each rung, in either direction.
std::array<std::int64_t, Ladder::kLevels> crossings(const Level* levels, std::size_t points) {
  std::array<std::int64_t, Ladder::kLevels> counts{};
  for (std::size_t i = kGroup; i < points * kGroup; i += kGroup) {
    if (levels[i - kGroup] == levels[i]) continue;
    ++counts[std::min(levels[i - kGroup], levels[i])];
    --counts[std::max(levels[i - kGroup], levels[i])];
  }
  std::partial_sum(counts.begin(), counts.end(), counts.begin());
  return counts;
}

/// The threshold with the highest measure so far.
struct Peak {
  double measure = -std::numeric_limits<double>::infinity();
  std::size_t rung = 0;
  bool reversed = false;
  Tally tally;

  void consider(const Peak& other) {
    if (other.measure > measure) *this = other;
  }
};

}  // namespace

double Tariff::price(const Feature& feature, Window window, std::int64_t onsets) const {
  // Each further choice that a term embodies is a further way to fit noise.
  double choices =
      1 + kTuning.per_doubling_of_window * std::bit_width(window.far) +
      kTuning.per_doubling_of_lag * std::bit_width(static_cast<std::uint32_t>(feature.lag));
  if (window.near > 0 && window.near < window.far) choices += kTuning.per_second_bound;
  if (feature.magnitude) choices += kTuning.per_magnitude;
  // Too small to outweigh a step, this leaves a tie to the simpler and shorter term.
  const double tie_break = 1e-11 * (choices + 0.1 * window.far / (window.far + 1.0));
  const auto evidence = static_cast<double>(std::max<std::int64_t>(std::min(events, onsets), 1));
  return unit * choices / std::sqrt(evidence) + tie_break;
}

Panel::Panel(const Ladder& ladder, std::size_t number, bool reversible, std::vector<Window> windows,
             const Counting& counting)
    : counting_(&counting),
      number_(number),
      rungs_(ladder.constants.size()),
      reversible_(reversible),
      windows_(std::move(windows)),
      levels_(start_of((windows_.size() + kGroup - 1) / kGroup * kGroup)) {
  const auto& [sample, kernels, lag, tariff] = counting;
  FORESTL_ASSERT(ladder.levels.size() == sample.rows.size() && std::ranges::is_sorted(windows_));
  for (std::size_t i = 0; i < windows_.size(); ++i) {
    Level* const seen = levels_.data() + start_of(i);
    kernels.window(windows_[i].op(), windows_[i].interval(lag), ladder.levels.data(), sample.points,
                   seen, kGroup);
    const auto passed = crossings(seen, sample.points.size());
    for (std::size_t rung = 0; rung < rungs_; ++rung) {
      prices_.push_back(tariff.price(ladder.feature, windows_[i], (passed[rung] + 1) / 2));
    }
  }
}

std::size_t Panel::start_of(std::size_t window) const {
  return window / kGroup * kGroup * counting_->sample.points.size() + window % kGroup;
}

Offers Panel::scan(const Opening& opening, const Judge& judge) const {
  static_assert(sizeof(Histogram) == lower::kLevels * sizeof(std::uint64_t));
  Offers offers;
  std::array<Histogram, kGroup> histograms;
  // Only the first window can be the present step alone.
  for (std::size_t i = 0; i < windows_.size() && (opening.may_be_temporal || windows_[i].far == 0);
       ++i) {
    if (i % kGroup == 0) {
      histograms = {};
      counting_->kernels.count(&levels_[start_of(i)], counting_->sample.weights.data(),
                               opening.points, histograms.data());
    }
    offer(i, histograms[i % kGroup], opening.settled, judge, offers);
  }
  return offers;
}

void Panel::offer(std::size_t window, const Histogram& histogram, Tally settled, const Judge& judge,
                  Offers& offers) const {
  Peak by_merit;
  Peak by_promise;
  const auto consider = [&](std::size_t rung, bool reversed, Tally tally) {
    tally += settled;
    by_merit.consider({judge.f_score(tally), rung, reversed, tally});
    by_promise.consider({judge.signed_correlation_squared(tally), rung, reversed, tally});
  };
  const Tally all = std::accumulate(histogram.begin(), histogram.end(), Tally());
  Tally below;
  std::size_t last_filled = 0;
  for (std::size_t level = 0; level <= rungs_; ++level) {
    const Tally here = histogram[level];
    // Only a threshold right beside a level with positive steps can be the best.
    if (here.positive > 0) {
      if (!below.empty()) consider(last_filled, false, all - below);
      if (reversible_ && !(all - below - here).empty()) consider(level, true, below + here);
    }
    below += here;
    last_filled = here.empty() ? last_filled : level;
  }
  if (by_merit.tally.empty()) return;

  const auto submit = [&](const Peak& peak, double measure, std::array<Offer, 2>& best) {
    const Term term{number_, windows_[window], static_cast<Level>(peak.rung), peak.reversed};
    const double price = prices_[window * rungs_ + peak.rung];
    Offer& rival = best[term.is_temporal() ? 1 : 0];
    if (measure - price > rival.worth) rival = {term, price, peak.tally, measure - price};
  };
  submit(by_merit, judge.merit(by_merit.tally), offers.by_merit);
  submit(by_promise, judge.promise(by_promise.tally), offers.by_promise);
}

}  // namespace forestl::mining::logs

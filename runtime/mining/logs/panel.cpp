#include "runtime/mining/logs/panel.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace forestl::mining::logs {
namespace {

using Level = Ladder::Level;

/// How often the level passes each rung, in either direction.
std::array<std::int64_t, Ladder::kLevels> crossings(const std::vector<Level>& levels) {
  std::array<std::int64_t, Ladder::kLevels> counts{};
  for (std::size_t i = 1; i < levels.size(); ++i) {
    if (levels[i - 1] == levels[i]) continue;
    ++counts[std::min(levels[i - 1], levels[i])];
    --counts[std::max(levels[i - 1], levels[i])];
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
  constexpr double kPerDoublingOfWindow = 0.1;
  constexpr double kSecondBound = 0.2;
  constexpr double kPerDoublingOfLag = 0.3;
  constexpr double kMagnitude = 0.05;
  double choices = 1 + kPerDoublingOfWindow * std::bit_width(window.far) +
                   kPerDoublingOfLag * std::bit_width(static_cast<std::uint32_t>(feature.lag));
  if (window.near > 0 && window.near < window.far) choices += kSecondBound;
  if (feature.magnitude) choices += kMagnitude;
  // Too small to outweigh a step, this leaves a tie to the simpler and shorter term.
  const double tie_break = 1e-11 * (choices + 0.1 * window.far / (window.far + 1.0));
  const auto evidence = static_cast<double>(std::max<std::int64_t>(std::min(events, onsets), 1));
  return unit * choices / std::sqrt(evidence) + tie_break;
}

std::vector<Level> window_levels(const Ladder& ladder, const Sample& sample, Window window,
                                 std::uint32_t lag) {
  // With all bits flipped, the lowest level is the highest.
  const Level flip = window.lowest ? Ladder::kLevels - 1 : 0;
  const std::uint32_t near = window.near + lag;
  std::vector<Level> result(sample.points.size());
  std::ranges::transform(sample.points, result.begin(), [&](std::uint32_t point) {
    const std::uint32_t far = std::min(window.far + lag, sample.rows[point].age);
    const Level* oldest = ladder.levels.data() + (point - far);
    Level highest = 0;
    for (std::size_t i = 0; i + near <= far; ++i) {
      highest = std::max(highest, static_cast<Level>(oldest[i] ^ flip));
    }
    return static_cast<Level>(highest ^ flip);
  });
  return result;
}

Panel::Panel(const Ladder& ladder, std::size_t number, bool reversible, std::vector<Window> windows,
             const Sample& sample, std::uint32_t lag, const Tariff& tariff)
    : number_(number),
      rungs_(ladder.constants.size()),
      reversible_(reversible),
      windows_(std::move(windows)),
      levels_(sample.points.size() * windows_.size()) {
  const std::size_t width = windows_.size();
  for (std::size_t i = 0; i < width; ++i) {
    const std::vector<Level> column = window_levels(ladder, sample, windows_[i], lag);
    for (std::size_t point = 0; point < column.size(); ++point) {
      levels_[point * width + i] = column[point];
    }
    const auto passed = crossings(column);
    for (std::size_t rung = 0; rung < rungs_; ++rung) {
      prices_.push_back(tariff.price(ladder.feature, windows_[i], (passed[rung] + 1) / 2));
    }
  }
}

Offers Panel::scan(const Opening& opening, const Sample& sample, const Judge& judge) const {
  const std::size_t width = windows_.size();
  std::vector<Histogram> histograms(width);
  for (const std::uint32_t point : opening.points) {
    const Tally weight = sample.weights[point];
    const Level* levels = levels_.data() + point * width;
    for (std::size_t i = 0; i < width; ++i) histograms[i][levels[i]] += weight;
  }
  Offers offers;
  for (std::size_t i = 0; i < width; ++i) {
    if (windows_[i].far > 0 && !opening.may_be_temporal) continue;
    offer(i, histograms[i], opening.settled, judge, offers);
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

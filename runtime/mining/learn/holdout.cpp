#include "runtime/mining/learn/holdout.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/mining/learn/tuning.hpp"

namespace forestl::mining::learn {
namespace {

std::vector<std::uint32_t> event_starts(const Target& target) {
  std::vector<std::uint32_t> starts = positions(target.positive);
  std::erase_if(starts, [&](std::uint32_t row) { return row > 0 && target.positive[row - 1]; });
  return starts;
}

/// The share of the ascending `rows` from `cut` on.
double share_after(const std::vector<std::uint32_t>& rows, std::size_t cut) {
  return static_cast<double>(rows.end() - std::ranges::lower_bound(rows, cut)) /
         static_cast<double>(rows.size());
}

/// The first of the last `share` of `rows`, and not the first of all. There must be two.
std::size_t first_of_last(const std::vector<std::uint32_t>& rows, double share) {
  FORESTL_ASSERT(rows.size() >= 2);
  const std::int64_t count = std::llround(share * static_cast<double>(rows.size()));
  return *(rows.end() - std::clamp<std::int64_t>(count, 1, std::ssize(rows) - 1));
}

/// Whether both sides have at least `least` of what they should have.
bool is_near(double actual, double share, double least) {
  return actual >= least * share && 1 - actual >= least * (1 - share);
}

std::size_t nearest_border(const data::Dataset& dataset, std::size_t row) {
  const auto next = std::ranges::upper_bound(dataset.starts, row);
  return *next - row < row - *std::prev(next) ? *next : *std::prev(next);
}

std::optional<Holdout> hold_back_from(const Target& target, std::size_t cut) {
  data::Truth before(target.positive.rows());
  for (std::size_t row = 0; row < cut; ++row) before.set(row);
  Holdout holdout{{target.positive & before, target.negative & before},
                  {target.positive & ~before, target.negative & ~before}};
  for (const Target* side : {&holdout.training, &holdout.held_back}) {
    if (side->positive.count() == 0 || side->negative.count() == 0) return {};
  }
  return holdout;
}

}  // namespace

std::optional<Holdout> hold_back(const data::Dataset& dataset, const Target& target, double share) {
  const std::vector<std::uint32_t> events = event_starts(target);
  if (events.size() < 2) return {};
  const std::vector<std::uint32_t> scored = positions(target.positive | target.negative);

  std::size_t by_steps = first_of_last(scored, share);
  while (target.positive[by_steps] && by_steps + 1 < dataset.rows()) ++by_steps;
  // Midway between two events, so that each side keeps the quiet steps next to its own.
  const std::size_t next_event = first_of_last(events, share);
  std::size_t quiet_from = next_event;
  while (!target.positive[quiet_from - 1]) --quiet_from;
  const std::size_t by_events = (quiet_from + next_event) / 2;

  const auto has_events = [&](std::size_t cut) {
    return is_near(share_after(events, cut), share, kTuning.least_of_events);
  };
  std::vector<std::size_t> cuts;
  const std::size_t border = nearest_border(dataset, by_steps);
  if (has_events(border) && is_near(share_after(scored, border), share, kTuning.least_of_steps)) {
    cuts.push_back(border);
  }
  if (has_events(by_steps)) cuts.push_back(by_steps);
  cuts.push_back(by_events);
  for (const std::size_t cut : cuts) {
    if (std::optional<Holdout> holdout = hold_back_from(target, cut)) return holdout;
  }
  return {};
}

std::int64_t count_events(const Target& target) {
  return std::ssize(event_starts(target));
}

}  // namespace forestl::mining::learn

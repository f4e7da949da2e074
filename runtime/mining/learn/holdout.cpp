#include "runtime/mining/learn/holdout.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "runtime/mining/learn/tuning.hpp"

namespace forestl::mining::learn {
namespace {

std::vector<std::uint32_t> event_starts(const data::Dataset& dataset, const Target& target) {
  std::vector<std::uint32_t> starts;
  for (const data::Rows& event : stretches(dataset, target.positive)) {
    starts.push_back(static_cast<std::uint32_t>(event.first));
  }
  return starts;
}

/// The share of the ascending `rows` from `cut` on.
double share_after(const std::vector<std::uint32_t>& rows, std::size_t cut) {
  return static_cast<double>(rows.end() - std::ranges::lower_bound(rows, cut)) /
         static_cast<double>(rows.size());
}

/// The first of the last `share` of `rows`, and not the first of all. There must be two.
std::size_t first_of_last(std::span<const std::uint32_t> rows, double share) {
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

void set_all(data::Truth& bits, data::Rows rows) {
  for (std::size_t row = rows.first; row < rows.end; ++row) bits.set(row);
}

data::Rows end_of(data::Rows rows, double share) {
  return {rows.end - static_cast<std::size_t>(share * static_cast<double>(rows.size())), rows.end};
}

std::optional<Holdout> hold_back_rows(const Target& target, const data::Truth& rows) {
  Holdout holdout{target.within(~rows), target.within(rows)};
  for (const Target* side : {&holdout.training, &holdout.held_back}) {
    if (side->positive.count() == 0 || side->negative.count() == 0) return {};
  }
  return holdout;
}

/// The last `share` of the traces with an event, and of those without.
data::Truth last_of_each_kind(const data::Dataset& dataset, const Target& target, double share) {
  std::array<std::vector<std::uint32_t>, 2> kinds;
  const data::Truth scored = target.scored();
  for (std::uint32_t trace = 0; trace < dataset.traces(); ++trace) {
    bool is_scored = false;
    bool has_event = false;
    for (std::size_t row = dataset.starts[trace]; row < dataset.starts[trace + 1]; ++row) {
      is_scored |= scored[row];
      has_event |= target.positive[row];
    }
    if (is_scored) kinds[has_event ? 1 : 0].push_back(trace);
  }
  data::Truth rows(dataset.rows());
  for (const std::vector<std::uint32_t>& traces : kinds) {
    if (traces.empty()) continue;
    const std::size_t first = traces.size() > 1 ? first_of_last(traces, share) : traces.front();
    for (const std::uint32_t trace : traces) {
      const data::Rows whole = trace_rows(dataset, trace);
      // A kind with one trace gives the end of it.
      if (trace >= first) set_all(rows, traces.size() > 1 ? whole : end_of(whole, share));
    }
  }
  return rows;
}

/// An event and its warning steps stay together.
data::Truth busy_rows(const Target& target) {
  return target.positive | target.counted;
}

/// Midway from the event before to the one at `start`, so that each keeps the quiet steps next to
/// it.
std::size_t cut_before(const data::Truth& busy, std::size_t start) {
  std::size_t quiet_from = start;
  while (quiet_from > 0 && !busy[quiet_from - 1]) --quiet_from;
  return (quiet_from + start) / 2;
}

data::Truth end_of_each_run(const data::Dataset& dataset, const Target& target, double share) {
  data::Truth rows(dataset.rows());
  for (const data::Truth* kind : {&target.positive, &target.negative}) {
    for (const data::Rows& run : stretches(dataset, *kind)) set_all(rows, end_of(run, share));
  }
  return rows;
}

/// The parts have as many of the `events` each.
data::Truth end_of_each_part(const data::Dataset& dataset, const Target& target,
                             std::span<const std::uint32_t> events, double share) {
  const data::Truth busy = busy_rows(target);
  data::Truth rows(dataset.rows());
  for (std::size_t part = 0; part < kTuning.parts; ++part) {
    const std::size_t first = part * events.size() / kTuning.parts;
    const std::size_t end = (part + 1) * events.size() / kTuning.parts;
    set_all(rows, {cut_before(busy, first_of_last(events.subspan(first, end - first), share)),
                   end < events.size() ? cut_before(busy, events[end]) : dataset.rows()});
  }
  return rows;
}

std::int64_t looks_within_events(const Target& target) {
  if (target.scoring.ahead > 0 || target.scoring.per_trace) return 0;
  return std::min(kTuning.least_evidence, target.positive.count() / kTuning.steps_of_a_look);
}

}  // namespace

std::optional<Holdout> hold_back(const data::Dataset& dataset, const Target& target, double share) {
  const std::vector<std::uint32_t> events = event_starts(dataset, target);
  if (events.size() < 2) return {};
  const std::vector<std::uint32_t> scored = positions(target.scored());
  const std::vector<std::uint32_t> negatives = positions(target.negative);

  const data::Truth busy = busy_rows(target);
  std::size_t by_steps = first_of_last(scored, share);
  while (busy[by_steps] && by_steps + 1 < dataset.rows()) ++by_steps;
  const std::size_t by_events = cut_before(busy, first_of_last(events, share));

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

  const auto by_kinds = [&] {
    return dataset.traces() > 1 ? hold_back_rows(target, last_of_each_kind(dataset, target, share))
                                : std::nullopt;
  };
  for (const std::size_t cut : cuts) {
    if (!is_near(share_after(negatives, cut), share, kTuning.least_of_events)) {
      if (std::optional<Holdout> holdout = by_kinds()) return holdout;
    }
    data::Truth later(dataset.rows());
    set_all(later, {cut, dataset.rows()});
    if (std::optional<Holdout> holdout = hold_back_rows(target, later)) return holdout;
  }
  return by_kinds();
}

std::optional<Holdout> hold_back_throughout(const data::Dataset& dataset, const Target& target,
                                            double share) {
  const std::vector<std::uint32_t> events = event_starts(dataset, target);
  if (std::ssize(events) < looks_within_events(target)) {
    return hold_back_rows(target, end_of_each_run(dataset, target, share));
  }
  if (events.size() < kTuning.parts * kTuning.least_events_of_a_part) return {};
  const data::Truth rows = end_of_each_part(dataset, target, events, share);
  // Where the traces are sorted by their label, one part has nearly all the wanted steps.
  const auto negatives = static_cast<double>((target.negative & rows).count());
  if (!is_near(negatives / static_cast<double>(target.negative.count()), share,
               kTuning.least_of_events)) {
    return {};
  }
  return hold_back_rows(target, rows);
}

std::int64_t count_evidence(const data::Dataset& dataset, const Target& target) {
  return std::max(std::ssize(event_starts(dataset, target)), looks_within_events(target));
}

}  // namespace forestl::mining::learn

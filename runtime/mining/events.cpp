#include "runtime/mining/events.hpp"

#include <algorithm>

namespace forestl::mining {
namespace {

/// The first of `rows` that is set, or their end.
std::size_t first_set(const data::Truth& bits, data::Rows rows) {
  while (rows.first < rows.end && !bits[rows.first]) ++rows.first;
  return rows.first;
}

bool touches(const data::Truth& bits, data::Rows rows) {
  return first_set(bits, rows) < rows.end;
}

std::vector<data::Rows> alarms_of(const data::Dataset& dataset, const Target& target,
                                  const data::Truth& verdicts) {
  return stretches(dataset, target.scoring.per_trace ? verdicts & target.scored() : verdicts);
}

/// The steps in which false alarms were counted, those of events included.
std::int64_t watched_steps(const data::Dataset& dataset, const Target& target) {
  const data::Truth watched = target.scored() | target.counted;
  if (!target.scoring.per_trace) return watched.count();
  std::size_t steps = 0;
  for (std::size_t trace = 0; trace < dataset.traces(); ++trace) {
    const data::Rows rows = trace_rows(dataset, trace);
    if (watched[rows.end - 1]) steps += rows.size();
  }
  return static_cast<std::int64_t>(steps);
}

}  // namespace

std::vector<Event> find_events(const data::Dataset& dataset, const Target& target,
                               const data::Truth& verdicts) {
  const std::vector<data::Rows> alarms = alarms_of(dataset, target, verdicts);
  const data::Truth hits = verdicts & (target.positive | target.counted);
  const auto ahead = static_cast<std::size_t>(target.scoring.ahead);
  std::vector<Event> events;
  for (const data::Rows& rows : stretches(dataset, target.events)) {
    if (!touches(target.counted, rows)) continue;
    const std::size_t start = trace_around(dataset, rows.first).first;
    // Steps before the end of the last event warned of that one.
    const std::size_t from = std::max(rows.first - std::min(ahead, rows.first - start),
                                      events.empty() ? 0 : events.back().rows.end);
    const std::size_t hit = first_set(hits, {from, rows.end});
    Event& event = events.emplace_back(Event{rows});
    if (hit == rows.end) continue;
    const data::Rows& alarm = *std::ranges::upper_bound(alarms, hit, {}, &data::Rows::end);
    event.lead = static_cast<std::int64_t>(rows.first) - static_cast<std::int64_t>(alarm.first);
  }
  return events;
}

Scorecard scorecard(const data::Dataset& dataset, const Target& target, const data::Truth& verdicts,
                    double beta) {
  EventScore result;
  std::vector<double> leads;
  for (const Event& event : find_events(dataset, target, verdicts)) {
    ++result.total;
    if (event.lead) leads.push_back(static_cast<double>(*event.lead));
  }
  result.caught = std::ssize(leads);
  result.early = std::ranges::count_if(leads, [](double lead) { return lead > 0; });
  if (!leads.empty() && !target.scoring.per_trace) {
    std::ranges::sort(leads);
    result.median_lead = (leads[(leads.size() - 1) / 2] + leads[leads.size() / 2]) / 2;
  }

  const data::Truth excused = target.events | target.positive;
  result.false_alarms =
      std::ranges::count_if(alarms_of(dataset, target, verdicts), [&](const data::Rows& alarm) {
        return touches(target.negative, alarm) && !touches(excused, alarm);
      });
  if (const std::int64_t steps = watched_steps(dataset, target); dataset.period && steps > 0) {
    const double hours = static_cast<double>(steps) * *dataset.period / 3600;
    result.false_alarms_per_hour = static_cast<double>(result.false_alarms) / hours;
  }
  return {score(target, verdicts, beta), result};
}

}  // namespace forestl::mining

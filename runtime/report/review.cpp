#include "runtime/report/review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>

#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

constexpr std::size_t kMostExcerpts = 3;
constexpr std::size_t kLongTrace = 400;
constexpr std::size_t kCloseUp = 120;
constexpr std::size_t kMostDrawnEvents = 3;
constexpr std::size_t kBeforeEvent = 40;
constexpr std::size_t kMostThresholds = 4;

/// What `causes` order against constants, each with the first few of them.
std::map<ir::NodeId, std::vector<double>> thresholds_of(const ir::Graph& graph,
                                                        std::span<const ir::NodeId> causes) {
  std::map<ir::NodeId, std::vector<double>> found;
  for (const ir::NodeId id : graph.reachable(causes)) {
    const ir::Op op = graph[id].op;
    if (!ir::is_comparison(op) || op == ir::Op::Equal || op == ir::Op::NotEqual) continue;
    auto [value, constant, unused] = graph[id].inputs;
    if (graph[value].op == ir::Op::Number) std::swap(value, constant);
    const double number = graph[constant].number;
    if (graph[constant].op != ir::Op::Number || graph[value].op == ir::Op::Number) continue;
    std::vector<double>& known = found[value];
    if (std::isfinite(number) && known.size() < kMostThresholds &&
        std::ranges::count(known, number) == 0) {
      known.push_back(number);
    }
  }
  return found;
}

void add_signals(Review& review, ir::Graph& graph, data::Evaluator& evaluator,
                 const Report& report) {
  // With no causes to narrow them down, any signal may be the one that matters.
  std::vector<ir::NodeId> formulas = report.causes;
  if (report.label) formulas.insert(formulas.begin(), *report.label);
  std::vector<ir::NodeId> signals = signals_to_show(graph, review.dataset, formulas);
  if (report.causes.empty() && report.label) {
    for (const ir::NodeId signal : signals_to_show(graph, review.dataset, {})) {
      if (std::ranges::count(signals, signal) == 0) signals.push_back(signal);
    }
  }
  std::map<ir::NodeId, std::vector<double>> thresholds = thresholds_of(graph, report.causes);
  for (const ir::NodeId id : graph.reachable(report.causes)) {
    if (thresholds.contains(id) && graph[id].op != ir::Op::Signal) signals.push_back(id);
  }
  // Where room is short, it goes to the lanes that show why a cause holds.
  if (signals.size() > kMostDrawnSignals) {
    std::ranges::stable_partition(signals, [&](ir::NodeId id) { return thresholds.contains(id); });
  }
  for (const ir::NodeId signal : signals) {
    if (report.label == graph.as_formula(signal)) continue;
    if (review.lanes.size() >= kMostDrawnSignals) {
      ++review.hidden_signals;
      continue;
    }
    for (Lane& lane : value_lanes(graph, review.dataset, evaluator, signal)) {
      lane.thresholds = thresholds[signal];
      review.lanes.push_back(std::move(lane));
    }
  }
  std::ranges::stable_sort(review.lanes, {}, &Lane::kind);
}

/// The first of the traces in which `events` is true most often.
std::size_t busiest_trace(const data::Dataset& dataset, const data::Truth& events) {
  std::vector<std::int64_t> counts(dataset.traces());
  for (std::size_t i = 0; i < counts.size(); ++i) counts[i] = count(events, trace_rows(dataset, i));
  return static_cast<std::size_t>(std::ranges::max_element(counts) - counts.begin());
}

/// Shows what led up to the first event in `trace`.
Rows close_up(Rows trace, const data::Truth* events) {
  std::size_t row = trace.first;
  while (events != nullptr && row + 1 < trace.end && !(*events)[row]) ++row;
  const std::size_t lead = std::min(row - trace.first, kCloseUp / 2);
  const std::size_t first = std::min(row - lead, trace.end - kCloseUp);
  return {first, first + kCloseUp};
}

std::string outcome(const mining::Event& event, bool per_trace) {
  if (!event.lead) return "missed";
  if (per_trace) return "caught";
  if (*event.lead == 0) return "caught as it began";
  return fmt::format("caught {} {}", counted(std::abs(*event.lead), "step"),
                     *event.lead > 0 ? "early" : "late");
}

}  // namespace

Review::Review(Context& context, const Report& report, const Report::Run& reviewed)
    : run(reviewed), dataset(*reviewed.dataset), scoring(report.scoring) {
  data::Evaluator evaluator(context, dataset);
  add_signals(*this, context.graph, evaluator, report);
  std::optional<mining::Target> target;
  if (report.label) {
    lanes.push_back({"label", Lane::Kind::Label, evaluator.verdicts(*report.label)});
    if (run.scored) target = mining::make_target(context, dataset, *report.label, scoring);
  }
  for (std::size_t i = 0; i < report.causes.size(); ++i) {
    const data::Truth verdicts = evaluator.verdicts(report.causes[i]);
    if (i < kMostDrawnCauses) {
      lanes.push_back({fmt::format("cause {}", i + 1), Lane::Kind::Verdict, verdicts});
    } else {
      lanes.back().name = fmt::format("causes {} to {}", kMostDrawnCauses, i + 1);
      lanes.back().truth |= verdicts;
    }
  }
  if (!target) return;
  mining::Coverage coverage{evaluator, *target, report.beta};
  for (const ir::NodeId cause : report.causes) coverage.add(coverage.appraise(cause));
  score = mining::scorecard(dataset, *target, coverage.covered, report.beta);
  events = mining::find_events(dataset, *target, coverage.covered);
  contributions = coverage.causes;
  lanes.push_back({"missed", Lane::Kind::Missed, target->positive & ~coverage.covered});
  lanes.push_back({"false alarm", Lane::Kind::FalseAlarm, target->negative & coverage.covered});
}

const data::Truth* Review::find(Lane::Kind kind) const {
  const auto lane = std::ranges::find(lanes, kind, &Lane::kind);
  return lane == lanes.end() ? nullptr : &lane->truth;
}

std::vector<Review::Excerpt> Review::excerpts() const {
  std::vector<Excerpt> result;
  const auto add = [&](Rows rows, const std::string& caption) {
    if (result.size() < kMostExcerpts && std::ranges::count(result, rows, &Excerpt::rows) == 0) {
      result.push_back({rows, caption});
    }
  };
  const auto add_trace = [&](std::size_t trace, const data::Truth* marks, std::string_view event) {
    const Rows rows = trace_rows(dataset, trace);
    const bool several = dataset.traces() > 1;
    const std::string name = several ? fmt::format("Trace {}", trace) : "The trace";
    add(rows,
        several && marks != nullptr ? fmt::format("{}, with the most {}s", name, event) : name);
    if (rows.size() <= kLongTrace) return;
    add(close_up(rows, marks), marks != nullptr ? fmt::format("{} around its first {}", name, event)
                                                : name + " at its start");
  };
  for (const auto& [kind, event] : {std::pair{Lane::Kind::Label, "labelled step"},
                                    {Lane::Kind::Missed, "missed step"},
                                    {Lane::Kind::FalseAlarm, "false alarm"}}) {
    const data::Truth* marks = find(kind);
    if (marks == nullptr || marks->count() == 0) continue;
    add_trace(busiest_trace(dataset, *marks), marks, event);
  }
  if (result.empty() && dataset.traces() > 0) add_trace(0, nullptr, "");
  return result;
}

std::vector<Review::Excerpt> Review::event_excerpts() const {
  const std::size_t count = std::min(events.size(), kMostDrawnEvents);
  std::vector<std::size_t> chosen;
  for (std::size_t i = 0; i < count; ++i)
    chosen.push_back((2 * i + 1) * events.size() / (2 * count));
  for (const bool caught : {true, false}) {
    const auto is_such = [&](const mining::Event& event) {
      return event.lead.has_value() == caught;
    };
    const auto first = std::ranges::find_if(events, is_such);
    if (first == events.end() ||
        std::ranges::any_of(chosen, [&](std::size_t i) { return is_such(events[i]); })) {
      continue;
    }
    chosen.front() = static_cast<std::size_t>(first - events.begin());
  }
  std::ranges::sort(chosen);

  std::vector<Excerpt> result;
  for (const std::size_t number : chosen) {
    const auto [first, end] = events[number].rows;
    const std::size_t trace = trace_of(dataset, first);
    const Rows whole = trace_rows(dataset, trace);
    const std::size_t ahead = std::min(static_cast<std::size_t>(scoring.ahead), whole.size());
    const std::size_t before = std::max(kBeforeEvent, 2 * ahead);
    const Rows around{first - std::min(before, first - whole.first),
                      std::min({whole.end, end + before / 4, first + 2 * before})};
    std::string place = scoring.per_trace ? "" : fmt::format(", at step {}", first - whole.first);
    if (dataset.traces() > 1) place += fmt::format(" in trace {}", trace);
    result.push_back({scoring.per_trace ? whole : around,
                      fmt::format("Event {} of {}{}: {}", number + 1, events.size(), place,
                                  outcome(events[number], scoring.per_trace))});
  }
  return result;
}

std::vector<Review> review_runs(Context& context, const Report& report) {
  std::vector<Review> reviews;
  reviews.reserve(report.runs.size());
  for (const Report::Run& run : report.runs) reviews.emplace_back(context, report, run);
  return reviews;
}

std::vector<Fact> headlines_of(const Report& report, std::span<const Review> reviews) {
  if (!report.headlines.empty() || reviews.empty()) return report.headlines;
  const auto number = [](std::size_t size) { return grouped(static_cast<std::int64_t>(size)); };
  const Review& first = reviews.front();
  if (!first.score) {
    return {{"traces", number(first.dataset.traces())},
            {"steps", number(first.dataset.rows())},
            {"columns", number(first.dataset.columns.size())}};
  }
  std::vector<Fact> facts{{"causes", number(report.causes.size())},
                          {"precision", percent(first.score->precision())},
                          {"recall", percent(first.score->recall())},
                          {"F-score", fmt::format("{:.3f}", first.score->f_beta())}};
  const bool has_test = reviews.size() == 2 && reviews[1].score;
  if (has_test) {
    facts.push_back({"F-score on test data", fmt::format("{:.3f}", reviews[1].score->f_beta())});
  }
  const mining::EventScore& events = reviews[has_test ? 1 : 0].score->events;
  facts.push_back({has_test ? "test events caught" : "events caught",
                   fmt::format("{} of {}", grouped(events.caught), grouped(events.total))});
  return facts;
}

}  // namespace forestl::report

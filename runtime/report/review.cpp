#include "runtime/report/review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

constexpr std::size_t kMostExcerpts = 3;
constexpr std::size_t kLongTrace = 400;
constexpr std::size_t kCloseUp = 120;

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
  for (const ir::NodeId signal : signals) {
    if (report.label == graph.as_formula(signal)) continue;
    if (review.lanes.size() >= kMostDrawnSignals) {
      ++review.hidden_signals;
      continue;
    }
    std::ranges::move(value_lanes(graph, review.dataset, evaluator, signal),
                      std::back_inserter(review.lanes));
  }
  std::ranges::stable_sort(review.lanes, {}, &Lane::kind);
}

Rows trace_rows(const data::Dataset& dataset, std::size_t trace) {
  return {dataset.starts[trace], dataset.starts[trace + 1]};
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

}  // namespace

Review::Review(Context& context, const Report& report, const Report::Run& reviewed)
    : run(reviewed), dataset(*reviewed.dataset) {
  data::Evaluator evaluator(context, dataset);
  add_signals(*this, context.graph, evaluator, report);
  std::optional<mining::Target> target;
  if (report.label) {
    lanes.push_back({"label", Lane::Kind::Label, evaluator.verdicts(*report.label)});
    if (run.scored) target = mining::make_target(context, dataset, *report.label, report.warmup);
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
  score = coverage.score;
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
  const auto add_trace = [&](std::size_t trace, const data::Truth* events, std::string_view event) {
    const Rows rows = trace_rows(dataset, trace);
    const bool several = dataset.traces() > 1;
    const std::string name = several ? fmt::format("Trace {}", trace) : "The trace";
    add(rows,
        several && events != nullptr ? fmt::format("{}, with the most {}s", name, event) : name);
    if (rows.size() <= kLongTrace) return;
    add(close_up(rows, events), events != nullptr
                                    ? fmt::format("{} around its first {}", name, event)
                                    : name + " at its start");
  };
  for (const auto& [kind, event] : {std::pair{Lane::Kind::Label, "labelled step"},
                                    {Lane::Kind::Missed, "missed step"},
                                    {Lane::Kind::FalseAlarm, "false alarm"}}) {
    const data::Truth* events = find(kind);
    if (events == nullptr || events->count() == 0) continue;
    add_trace(busiest_trace(dataset, *events), events, event);
  }
  if (result.empty() && dataset.traces() > 0) add_trace(0, nullptr, "");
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
  if (reviews.size() == 2 && reviews[1].score) {
    facts.push_back({"F-score on test data", fmt::format("{:.3f}", reviews[1].score->f_beta())});
  }
  return facts;
}

}  // namespace forestl::report

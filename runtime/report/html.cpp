#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/print.hpp"
#include "runtime/report/figures.hpp"
#include "runtime/report/sentence.hpp"
#include "runtime/report/steps.hpp"
#include "runtime/report/text.hpp"

namespace forestl::report {
namespace {

constexpr std::size_t kMostListedCauses = 100;
constexpr std::size_t kMostListedStretches = 8;

std::string text_of(std::string_view words) {
  return escape(clip(words, kLongestText));
}

/// The cell that takes the spare width, and wraps.
std::string wide_cell(const std::string& html) {
  return "<td class=\"wide\">" + html + "</td>";
}

std::string cells(std::string_view tag, std::initializer_list<std::string> texts) {
  std::string html;
  for (const std::string& text : texts) html += fmt::format("<{0}>{1}</{0}>", tag, escape(text));
  return html;
}

std::string table(const std::string& head, const std::string& rows) {
  return rows.empty() ? "" : fmt::format("<table>\n<tr>{}</tr>\n{}</table>\n", head, rows);
}

std::string note(std::string_view words) {
  return words.empty() ? "" : "<p class=\"note\">" + text_of(words) + "</p>\n";
}

/// Nothing for an empty `body`.
std::string section(std::string_view heading, std::string_view about, const std::string& body) {
  if (body.empty()) return "";
  return fmt::format("<section>\n<h2>{}</h2>\n{}{}</section>\n", text_of(heading), note(about),
                     body);
}

std::string figure(const Drawing& drawing, std::string_view caption = {}) {
  if (drawing.empty()) return "";
  return fmt::format("<figure>{}<svg viewBox=\"0 0 {} {}\">\n{}</svg></figure>\n",
                     caption.empty() ? "" : "<figcaption>" + text_of(caption) + "</figcaption>",
                     Drawing::kWidth, coordinate(drawing.height), drawing.elements());
}

std::string in_words_and_code(const ir::Graph& graph, ir::NodeId formula) {
  return fmt::format("{}<code>{}</code>", text_of(sentence(graph, formula)),
                     text_of(ir::print(graph, formula)));
}

std::string header(const ir::Graph& graph, const Report& report, std::span<const Review> reviews) {
  std::string html = fmt::format("<div class=\"brand\">Forestl report</div>\n<h1>{}</h1>\n",
                                 text_of(without_backticks(report.title)));
  if (report.label) {
    html += "<p class=\"wide\">The label marks the unwanted steps, at which " +
            in_words_and_code(graph, *report.label) + "</p>\n";
  }
  html += note(report.remark);
  for (const std::string& warning : report.warnings) {
    html += "<p><b>Warning:</b> " + text_of(warning) + ".</p>\n";
  }
  html += "<div class=\"tiles\">\n";
  for (const auto& [name, value] : headlines_of(report, reviews)) {
    html += fmt::format("<div><b>{}</b>{}</div>\n", text_of(value), text_of(name));
  }
  return html + "</div>\n";
}

std::string causes_section(const ir::Graph& graph, const Report& report,
                           std::span<const Review> reviews) {
  const bool scored = !reviews.empty() && reviews.front().score;
  if (report.causes.empty()) return section("Causes", "", scored ? note("None was found.") : "");
  std::string rows;
  const std::size_t listed = std::min(report.causes.size(), kMostListedCauses);
  for (std::size_t i = 0; i < listed; ++i) {
    rows += fmt::format("<tr><td><span class=\"number\">{}</span></td>{}", i + 1,
                        wide_cell(in_words_and_code(graph, report.causes[i])));
    if (scored) {
      const mining::Cause& cause = reviews.front().contributions[i];
      const mining::Score alone{.tp = cause.tp, .fp = cause.fp};
      rows += cells("td", {grouped(alone.tp), grouped(alone.fp), percent(alone.precision()),
                           fmt::format("{:+.3f}", cause.gain)});
    }
    rows += "</tr>\n";
  }
  const std::string head =
      "<th></th><th class=\"wide\">Cause</th>" +
      (scored ? cells("th", {"Hits", "False alarms", "Precision", "Gain"}) : "");
  const std::string about =
      "A hit is a labelled step at which the cause holds; a false alarm is any other step at which "
      "it does. The gain is what it adds to the F-score of the causes above it.";
  const std::size_t left = report.causes.size() - listed;
  return section("Causes", scored ? about : "",
                 table(head, rows) + note(left == 0 ? "" : fmt::format("And {} more.", left)));
}

std::string scores_section(const Report& report, std::span<const Review> reviews) {
  std::string rows;
  for (const Review& review : reviews) {
    if (!review.score) continue;
    const mining::Score& score = *review.score;
    rows += "<tr>" + wide_cell(text_of(review.run.title)) +
            cells("td", {grouped(score.tp + score.fp + score.fn + score.tn), grouped(score.tp),
                         grouped(score.fn), grouped(score.fp), percent(score.precision()),
                         percent(score.recall()), fmt::format("{:.3f}", score.f_beta())}) +
            "</tr>\n";
  }
  std::string about = fmt::format("All causes together as a predictor of the label, with β = {}.",
                                  ir::print_number(report.beta));
  const auto [warmup, ahead, per_trace] = report.scoring;
  if (warmup > 0) about += fmt::format(" Each trace is scored from step {}.", grouped(warmup));
  if (ahead > 0) {
    about += fmt::format(
        " A step counts as labelled if an event starts within {}; those of an event are not "
        "scored.",
        counted(ahead, "step"));
  }
  if (per_trace) about += " Only the last step of a trace is scored, for all of it.";
  const std::string head = cells("th", {"Data", per_trace ? "Traces" : "Steps", "Hits", "Missed",
                                        "False alarms", "Precision", "Recall", "F-score"});
  return section("Scores", about, table(head, rows));
}

/// It draws events of the last scored run, which is the test data if there is any.
std::string events_section(std::span<const Review> reviews, bool per_trace) {
  std::string rows;
  const Review* drawn = nullptr;
  for (const Review& review : reviews) {
    if (!review.score) continue;
    const auto& [total, caught, early, false_alarms, rate, lead] = review.score->events;
    if (total > 0) drawn = &review;
    rows +=
        "<tr>" + wide_cell(text_of(review.run.title)) +
        cells("td", {grouped(total), grouped(caught), grouped(early), lead ? rounded(*lead) : "",
                     grouped(false_alarms), rate ? rounded(*rate) : ""}) +
        "</tr>\n";
  }
  const std::string head =
      cells("th", {"Data", "Events", "Caught", "Early", "Median lead", "False alarms", "An hour"});
  // The scores of whole traces count their events already.
  std::string body = per_trace ? "" : table(head, rows);
  if (drawn != nullptr) {
    for (const auto& [steps, caption] : drawn->event_excerpts()) {
      body += figure(draw_trace(*drawn, steps), drawn->run.title + " · " + caption);
    }
  }
  const std::string about =
      per_trace ? "An event is a labelled trace."
                : "An event is a run of labelled steps, and an alarm a run at which a cause holds. "
                  "The lead is the steps from an event's first alarm to its start.";
  return section("Events", about + " A dashed line is the threshold of a cause.", body);
}

/// "trace 2, steps 7..9; trace 5, step 40": where to point `explain`.
std::string places(const data::Dataset& dataset, const data::Truth& events) {
  std::string text;
  std::int64_t left = events.count();
  for (std::size_t row = 0, listed = 0; left > 0 && listed < kMostListedStretches; ++listed) {
    while (!events[row]) ++row;
    const std::size_t trace = trace_of(dataset, row);
    Steps steps;
    for (; row < dataset.starts[trace + 1] && events[row]; ++row, --left) {
      steps.append(static_cast<std::int64_t>(row - dataset.starts[trace]));
    }
    text += (listed == 0 ? "" : "; ") + steps.describe();
    if (dataset.traces() > 1) text += fmt::format(" of trace {}", trace);
  }
  return left == 0 ? text : fmt::format("{}; and {} more", text, grouped(left));
}

std::string mistakes(const Review& review) {
  std::string rows;
  for (const auto& [kind, name] :
       {std::pair{Lane::Kind::Missed, "Missed"}, {Lane::Kind::FalseAlarm, "False alarms"}}) {
    const data::Truth* events = review.find(kind);
    if (events == nullptr || events->count() == 0) continue;
    rows += "<tr>" + cells("td", {name, grouped(events->count())}) +
            wide_cell(places(review.dataset, *events)) + "</tr>\n";
  }
  return table(cells("th", {"Mistakes", "Steps"}) + "<th class=\"wide\">Where</th>", rows);
}

std::string run_section(const Review& review, bool drawn) {
  const data::Dataset& dataset = review.dataset;
  std::string about =
      fmt::format("{} in {} of {}.", counted(dataset.rows(), "step"),
                  counted(dataset.traces(), "trace"), without_backticks(dataset.name));
  if (const data::Truth* label = review.find(Lane::Kind::Label)) {
    about += fmt::format(" The label holds at {}.", counted(label->count(), "step"));
  }
  if (!drawn) return section(review.run.title, "", note(about) + mistakes(review));
  if (review.hidden_signals > 0) {
    about += fmt::format(" Not drawn: {}.", counted(review.hidden_signals, "more signal"));
  }
  std::string body = note(about);
  for (const auto& [rows, caption] : review.excerpts()) {
    body += figure(draw_trace(review, rows), caption);
  }
  return section(review.run.title, "", body + mistakes(review));
}

std::string settings_section(const Report& report) {
  std::string list;
  for (const auto& [name, value] : report.settings) {
    list += fmt::format("<dt>{}</dt><dd>{}</dd>\n", text_of(name), text_of(value));
  }
  return section("Settings", "The same input and these settings give the same result.",
                 list.empty() ? "" : "<dl>\n" + list + "</dl>\n");
}

}  // namespace

std::string render_html(Context& context, const Report& report) {
  const std::vector<Review> reviews = review_runs(context, report);
  std::string body = header(context.graph, report, reviews);
  body += section("Violations by round",
                  "Round 0 has no controller. A bar is as tall as the share of the simulated steps "
                  "that were violations.",
                  figure(draw_rounds(report.rounds)));
  body += causes_section(context.graph, report, reviews) + scores_section(report, reviews);
  body += events_section(reviews, report.scoring.per_trace);
  body += section("Visits", "The steps spent at each pair of values.",
                  figure(draw_visits(context.graph, reviews, report.label)));
  for (std::size_t i = 0; i < reviews.size(); ++i)
    body += run_section(reviews[i], i < kMostDrawnRuns);
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{}</title>
<style>{}</style>
</head>
<body>
<main>
{}{}</main>
</body>
</html>
)",
                     text_of(without_backticks(report.title)), page_styles(), body,
                     settings_section(report));
}

}  // namespace forestl::report

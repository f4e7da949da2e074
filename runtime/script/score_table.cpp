#include "runtime/script/score_table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/mining/learn/overfitting.hpp"
#include "runtime/report/text.hpp"
#include "runtime/text_table.hpp"

namespace forestl::script {
namespace {

struct Row {
  std::string name;
  mining::Scorecard score;
};

std::string by_steps(std::span<const Row> rows, const mining::Scoring& scoring) {
  TextTable table({{"scored on", TextTable::Align::Left},
                   {scoring.per_trace ? "traces" : "steps"},
                   {"unwanted"},
                   {"precision"},
                   {"recall"},
                   {fmt::format("F{}", rows.front().score.beta)},
                   {"always true"}});
  const auto share = [](double value) { return fmt::format("{:.3f}", value); };
  for (const auto& [name, score] : rows) {
    table.add({name, std::to_string(score.tp + score.fp + score.fn + score.tn),
               std::to_string(score.tp + score.fn), share(score.precision()), share(score.recall()),
               share(score.f_beta()), share(mining::learn::always_true(score).f_beta())});
  }
  return table.text();
}

std::string by_events(std::span<const Row> rows) {
  const bool has_period = std::ranges::any_of(
      rows, [](const Row& row) { return row.score.events.false_alarms_per_hour.has_value(); });
  std::vector<TextTable::Column> headings{{"scored on", TextTable::Align::Left},
                                          {"events"},
                                          {"caught"},
                                          {"early"},
                                          {"median lead"},
                                          {"false alarms"}};
  if (has_period) headings.push_back({"an hour"});
  TextTable table(headings);
  for (const auto& [name, score] : rows) {
    const auto& [total, caught, early, false_alarms, rate, lead] = score.events;
    std::vector<std::string> cells{name,
                                   std::to_string(total),
                                   std::to_string(caught),
                                   std::to_string(early),
                                   lead ? fmt::format("{}", *lead) : "-",
                                   std::to_string(false_alarms)};
    if (rate) cells.push_back(report::rounded(*rate));
    table.add(cells);
  }
  return table.text();
}

}  // namespace

std::string score_table(const mining::Causes& causes,
                        const std::optional<mining::Scorecard>& test) {
  std::vector<Row> rows;
  if (causes.validation) {
    rows = {{"training (trial run)", causes.validation->training},
            {"held back (trial run)", causes.validation->held_back}};
  }
  const bool per_trace = causes.scoring.per_trace;
  rows.push_back({per_trace ? "all mined traces" : "all mined steps", causes.score});
  if (test) rows.push_back({"test files", *test});
  // Where each trace is one event, the second table would say the same.
  return fmt::format("\n{}\n{}", by_steps(rows, causes.scoring),
                     per_trace ? "" : "\n" + by_events(rows) + "\n");
}

}  // namespace forestl::script

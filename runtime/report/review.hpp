#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/mining/events.hpp"
#include "runtime/report/report.hpp"
#include "runtime/report/timeline.hpp"

namespace forestl::report {

/// Past these a report sums up, which bounds its size whatever it is about.
inline constexpr std::size_t kMostDrawnRuns = 2;
inline constexpr std::size_t kMostDrawnSignals = 12;
inline constexpr std::size_t kMostDrawnCauses = 20;
inline constexpr std::size_t kLongestText = 1000;

/// A report's label and causes, evaluated on one of its runs.
struct Review {
  struct Excerpt {
    Rows rows;
    std::string caption;
  };

  Review(Context& context, const Report& report, const Report::Run& reviewed);

  /// Null if the report has no label, or the run is not scored.
  const data::Truth* find(Lane::Kind kind) const;

  /// Up to three stretches that are worth a look: the most eventful traces, and for a long trace
  /// a close-up after the whole.
  std::vector<Excerpt> excerpts() const;
  /// The steps around a few events, from all over the run, with a missed one if there is any.
  std::vector<Excerpt> event_excerpts() const;

  const Report::Run& run;
  const data::Dataset& dataset;
  std::vector<Lane> lanes;  ///< Signals, the label, the causes, and what they got wrong.
  std::size_t hidden_signals = 0;
  mining::Scoring scoring;
  std::optional<mining::Scorecard> score;
  std::vector<mining::Event> events;         ///< If the run is scored.
  std::vector<mining::Cause> contributions;  ///< One for each cause, if the run is scored.
};

std::vector<Review> review_runs(Context& context, const Report& report);

std::vector<Fact> headlines_of(const Report& report, std::span<const Review> reviews);

}  // namespace forestl::report

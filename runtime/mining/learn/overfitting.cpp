#include "runtime/mining/learn/overfitting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "runtime/mining/learn/tuning.hpp"

namespace forestl::mining::learn {
namespace {

/// The share of the way from the score of `true` up to 1.
double lead(const Score& score) {
  const double mark = always_true(score).f_beta();
  return mark < 1 ? (score.f_beta() - mark) / (1 - mark) : 0;
}

double log_choose(std::int64_t n, std::int64_t k) {
  double sum = 0;
  for (std::int64_t i = 0; i < k; ++i) {
    sum += std::log(static_cast<double>(n - i) / static_cast<double>(k - i));
  }
  return sum;
}

/// Fisher's exact test: the chance of as many hits, if the alarms fell on any of the points.
double chance_of_hits(const Score& score) {
  const auto [tp, fp, fn, tn, beta] = score;
  const std::int64_t alarms = tp + fp;
  double log_chance =
      log_choose(tp + fn, tp) + log_choose(fp + tn, fp) - log_choose(alarms + fn + tn, alarms);
  double chance = std::exp(log_chance);
  for (std::int64_t more = 1; more <= std::min(fp, fn); ++more) {
    log_chance += std::log(static_cast<double>((fp - more + 1) * (fn - more + 1)) /
                           static_cast<double>((tp + more) * (tn + more)));
    chance += std::exp(log_chance);
  }
  return chance;
}

}  // namespace

Score always_true(const Score& score) {
  return {.tp = score.tp + score.fn, .fp = score.fp + score.tn, .beta = score.beta};
}

bool beats_always_true(const Score& score) {
  return lead(score) >= kTuning.least_lead;
}

bool is_informative(const Score& score) {
  const double usual_error = 1 - always_true(score).precision();
  return beats_always_true(score) ||
         (score.recall() >= kTuning.least_recall &&
          1 - score.precision() < kTuning.most_of_the_usual_error * usual_error);
}

bool is_significant(const Target& target, const data::Truth& verdicts, double beta) {
  constexpr std::size_t kShifts = 100;
  const std::vector<std::uint32_t> rows = positions(target.scored());
  // Whole traces have no runs to keep, and a few steps have too few shifts to tell.
  if (target.scoring.per_trace ||
      kTuning.most_shifts_as_good * static_cast<double>(rows.size()) < 1) {
    return chance_of_hits(score(target, verdicts, beta)) <= kTuning.most_chance_of_hits;
  }
  std::vector<std::size_t> positives;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (target.positive[rows[i]]) positives.push_back(i);
  }
  const auto hits = [&](std::size_t shift) {
    return static_cast<double>(std::ranges::count_if(
        positives, [&](std::size_t i) { return verdicts[rows[(i + shift) % rows.size()]]; }));
  };
  const double actual = hits(0);
  double sum = 0;
  double squares = 0;
  double as_good = 0;
  for (std::size_t i = 0; i < kShifts; ++i) {
    // Uneven strides, which no period of the log lines up with.
    const double place = std::fmod(std::numbers::phi * static_cast<double>(i + 1), 1);
    const double moved =
        hits(1 + static_cast<std::size_t>(place * static_cast<double>(rows.size() - 1)));
    sum += moved;
    squares += moved * moved;
    as_good += moved >= actual ? 1 : 0;
  }
  const double mean = sum / kShifts;
  const double deviation = std::sqrt(std::max(squares / kShifts - mean * mean, 1.0));
  // A close match counts even where a cycle in the log makes some shifts good.
  if (lead(score(target, verdicts, beta)) >= kTuning.close_match) {
    return as_good <= kTuning.most_shifts_as_good * kShifts;
  }
  return actual - mean >= kTuning.least_deviations * deviation;
}

std::optional<std::string> overfitting_warning(const Score& training, const Score& later,
                                               std::string_view where) {
  if (later.tp + later.fn == 0) {
    return fmt::format("the label never holds on {}, so the causes are untested there", where);
  }
  if (!beats_always_true(training) && is_informative(training) && is_informative(later)) {
    return fmt::format(
        "the causes explain only {:.0f}% of the unwanted steps on {}, so always true scores more",
        100 * later.recall(), where);
  }
  if (!beats_always_true(later)) {
    return fmt::format(
        "the result does not carry over: on {} it scores {:.3f}, and always true scores {:.3f}",
        where, later.f_beta(), always_true(later).f_beta());
  }
  if (lead(later) < kTuning.least_kept * lead(training)) {
    return fmt::format(
        "the result does not carry over in full: it scores {:.3f} where it was mined, but {:.3f} "
        "on {}",
        training.f_beta(), later.f_beta(), where);
  }
  return {};
}

}  // namespace forestl::mining::learn

#include "runtime/mining/learn/overfitting.hpp"

#include <fmt/format.h>

#include "runtime/mining/learn/tuning.hpp"

namespace forestl::mining::learn {
namespace {

/// The share of the way from the score of `true` up to 1.
double lead(const Score& score) {
  const double mark = always_true(score).f_beta();
  return mark < 1 ? (score.f_beta() - mark) / (1 - mark) : 0;
}

}  // namespace

Score always_true(const Score& score) {
  return {.tp = score.tp + score.fn, .fp = score.fp + score.tn, .beta = score.beta};
}

bool beats_always_true(const Score& score) {
  return lead(score) >= kTuning.least_lead;
}

std::optional<std::string> overfitting_warning(const Score& training, const Score& later,
                                               std::string_view where) {
  if (later.tp + later.fn == 0) {
    return fmt::format("the label never holds on {}, so the causes are untested there", where);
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

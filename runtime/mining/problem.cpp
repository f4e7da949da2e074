#include "runtime/mining/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::mining {
namespace {

const ir::SearchSettings& checked(const ir::SearchSettings& settings) {
  check_beta(settings.beta);
  FORESTL_ASSERT(std::ranges::is_sorted(settings.times));
  if (settings.beam < 1) {
    throw Error(fmt::format("`beam` cannot be {}", settings.beam),
                "it is how many formulas of each size are built upon, such as 20");
  }
  if (!(settings.validation >= 0 && settings.validation < 1)) {
    throw Error(fmt::format("`validation` cannot be {}", ir::print_number(settings.validation)),
                "it is the share of the steps to hold back, such as 0.25");
  }
  if (settings.times.empty() || settings.times.front() == ir::kUnbounded) {
    throw Error("`times` needs a finite value", "`times = {0}` allows no window at all");
  }
  if (settings.operators.least > settings.operators.most) {
    throw Error("the range of `operators` is empty", "the smaller count comes first, as in 0..2");
  }
  if (!settings.rates.empty() && settings.beam == ir::kUnbounded) {
    throw Error("`rates` needs a `beam`",
                "the exact search derives no feature; add `beam = 20`, or list the change under "
                "`features`");
  }
  if (std::ranges::any_of(settings.rates,
                          [](auto lag) { return lag < 1 || lag > limits::kBound; })) {
    throw Error(fmt::format("each of `rates` is a number of steps from 1 to {}", limits::kBound),
                "`rates = {1, 5}` offers `x - delay(x)` and `x - delay(x, 5)`");
  }
  return settings;
}

Scoring scoring_of(const ir::SearchSettings& settings) {
  return {settings.warmup.value_or(settings.per_trace ? 0 : largest_finite(settings.times)),
          settings.ahead.value_or(0), settings.per_trace};
}

}  // namespace

Problem::Problem(Context& run, const data::Dataset& rows, ir::NodeId unwanted,
                 const ir::SearchSettings& asked)
    : context(run),
      dataset(rows),
      label(unwanted),
      settings(checked(asked)),
      target(make_target(context, dataset, label, scoring_of(settings))),
      evaluator(context, dataset),
      vocabulary(evaluator, settings, label, &target) {
  // The kernels count in 32 bits.
  if (constexpr auto kMost = std::numeric_limits<std::uint32_t>::max(); dataset.rows() > kMost) {
    throw Error(fmt::format("{} is past the limit of {} steps for a search", dataset.name, kMost));
  }
}

ir::Clause Problem::take_apart(ir::NodeId cause) const {
  if (!settings.templates.empty()) return {.guard = cause};
  return ir::take_apart(
      context.graph, cause, !vocabulary.controls().empty(),
      [&](ir::NodeId id) { return vocabulary.find(id) != nullptr; }, lag());
}

data::Truth Problem::covered_by(std::span<const ir::Clause> clauses,
                                std::optional<std::size_t> except) {
  data::Truth covered(dataset.rows());
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    if (i != except) covered |= evaluator.verdicts(clauses[i].formula(context.graph));
  }
  return covered;
}

std::int64_t largest_finite(const std::vector<std::int64_t>& times) {
  return *std::prev(std::ranges::lower_bound(times, ir::kUnbounded));
}

void check_beta(double beta) {
  if (beta >= 0 && beta <= ir::kLargestBeta) return;
  throw Error(fmt::format("`beta` cannot be {}", ir::print_number(beta)),
              "it is how many times more recall counts than precision, such as 0.3, 1 or 2");
}

std::optional<std::string> why_nothing_to_find(const Target& target) {
  const bool holds = target.positive.count() > 0;
  const bool fails = target.negative.count() > 0;
  const auto [warmup, ahead, per_trace] = target.scoring;
  if (holds && fails) return {};
  if (!holds && !fails && (ahead == 0 || target.counted.count() == 0)) {
    return fmt::format("no step is left to score after a warm-up of {}", warmup);
  }
  if (ahead > 0) {
    return fmt::format("{} scored step comes within {} of the start of an event",
                       holds ? "every" : "no", ahead);
  }
  if (per_trace) return holds ? "the label holds in every trace" : "the label holds in no trace";
  return holds ? "the label holds at every scored step" : "the label never holds at a scored step";
}

}  // namespace forestl::mining

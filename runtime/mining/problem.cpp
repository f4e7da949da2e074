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
  if (settings.times.empty() || settings.times.front() == ir::kUnbounded) {
    throw Error("`times` needs a finite value", "`times = {0}` allows no window at all");
  }
  if (settings.operators.least > settings.operators.most) {
    throw Error("the range of `operators` is empty", "the smaller count comes first, as in 0..2");
  }
  return settings;
}

std::int64_t largest_finite(const std::vector<std::int64_t>& times) {
  return *std::prev(std::ranges::lower_bound(times, ir::kUnbounded));
}

}  // namespace

Problem::Problem(Context& run, const data::Dataset& rows, ir::NodeId unwanted,
                 const ir::SearchSettings& asked)
    : context(run),
      dataset(rows),
      label(unwanted),
      settings(checked(asked)),
      warmup(settings.warmup.value_or(largest_finite(settings.times))),
      target(make_target(context, dataset, label, warmup)),
      domains(context.graph, dataset, settings),
      evaluator(context, dataset) {
  // The kernels count in 32 bits.
  if (constexpr auto kMost = std::numeric_limits<std::uint32_t>::max(); dataset.rows() > kMost) {
    throw Error(fmt::format("{} is past the limit of {} steps for a search", dataset.name, kMost));
  }
}

void check_beta(double beta) {
  constexpr double kLargest = 1e100;
  if (beta >= 0 && beta <= kLargest) return;
  throw Error(fmt::format("`beta` cannot be {}", ir::print_number(beta)),
              "it is how many times more recall counts than precision, such as 0.3, 1 or 2");
}

std::optional<std::string> why_nothing_to_find(const Target& target, std::int64_t warmup) {
  const bool holds = target.positive.count() > 0;
  const bool fails = target.negative.count() > 0;
  if (holds && fails) return {};
  if (holds) return "the label holds at every scored step";
  if (fails) return "the label never holds at a scored step";
  return fmt::format("no step is left to score after a warm-up of {}", warmup);
}

}  // namespace forestl::mining

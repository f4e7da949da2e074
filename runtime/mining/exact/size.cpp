#include "runtime/mining/exact/size.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "grammar/diagnostic.hpp"
#include "runtime/mining/exact/join.hpp"
#include "runtime/mining/exact/space.hpp"

namespace forestl::mining {

namespace {

void check_least_memory(const Problem& problem, std::size_t atoms, std::size_t bytes) {
  constexpr std::size_t kMebibyte = std::size_t{1} << 20U;
  const data::Dataset& dataset = problem.dataset;
  const std::size_t data_bytes = dataset.rows() * dataset.columns.size() * sizeof(double);
  if (bytes <= std::max({problem.context.memory_budget, data_bytes, kMebibyte})) return;
  throw Error(
      fmt::format("a search with {} comparisons and {} times needs at least {} MiB on {}, "
                  "which is past the memory budget",
                  atoms, problem.settings.times.size(), bytes / kMebibyte + 1, dataset.name),
      "use fewer `times` or smaller domains, `ignore` some signals, or raise `--memory`");
}

}  // namespace

MemoryPlan plan_memory(const Problem& problem, const BitLayout& layout, std::size_t atoms) {
  // Half goes to stored levels, a sixteenth to goals and a quarter to the threads. The rest is left
  // for the evaluator's cache.
  const std::size_t budget = problem.context.memory_budget;
  const std::size_t vectors = budget / Index::footprint(layout);
  const std::size_t fixed =
      4 * SinceTerms::footprint(layout) + Join::footprint(layout) + Envelope::kFootprint;
  check_least_memory(problem, atoms, (atoms + fixed) * layout.bytes());
  const std::size_t threads = std::clamp<std::size_t>(
      vectors / 4 / fixed, 1, static_cast<std::size_t>(std::max(problem.context.threads, 1)));
  const std::size_t own = vectors / 4 / threads - std::min(fixed, vectors / 4 / threads);

  // Beyond these, the work of a thread only falls out of its cache.
  constexpr std::size_t kLargestBatch = 2048;
  constexpr std::size_t kMostPartners = 1024;
  return {.threads = static_cast<int>(threads),
          .stored_bytes = budget / (problem.settings.alternatives > 0 ? 4 : 2),
          .goal_vectors = std::max<std::size_t>(vectors / 16, 1),
          .batch = std::clamp<std::size_t>(own / 8, 1, kLargestBatch),
          .partners = std::clamp<std::size_t>(own / 2 / Join::footprint(layout), 1, kMostPartners)};
}

SizeWarning::SizeWarning(const Problem& problem, const BitLayout& layout, std::size_t atoms,
                         std::span<const Shape> shapes)
    : problem_(problem), layout_(layout), atoms_(atoms), shapes_(shapes) {}

void SizeWarning::consider(std::int64_t operators) {
  if (given_) return;
  const ir::SearchSettings& settings = problem_.settings;
  if (settings.patience != ir::kUnbounded) {
    const std::int64_t surely = ir::saturating_add(settings.operators.least, settings.patience - 1);
    operators = std::max(operators, std::min(surely, settings.operators.most));
  }
  const auto atoms = static_cast<double>(atoms_);
  const double intervals = count_intervals(layout_);
  const double formulas = count_formulas({atoms}, intervals, static_cast<std::size_t>(operators));

  // Pruning leaves a join a small part of its candidates; a scan tries them all.
  constexpr double kPruning = 1e4;
  double candidates = 0;
  double tried = 0;
  for (const Shape& shape : shapes_) {
    const auto holes = static_cast<double>(shape.holes.size());
    const double fillings = holes == 0 ? 1 : holes * formulas * std::pow(atoms, holes - 1);
    candidates += fillings;
    tried += shape.core_is_hole() ? fillings / kPruning : fillings;
  }
  // Several minutes of a core, at least.
  constexpr double kTooManyWords = 1e11;
  if (tried * static_cast<double>(layout_.words) < kTooManyWords) return;
  given_ = true;
  problem_.context.note(fmt::format(
      "this search is very large: with {} operators it has {:.1e} candidates, from {} comparisons "
      "and {} intervals, on {} steps. Fewer `operators` or `times`, smaller domains, `ignore` or "
      "a `beam` would shrink it; `time_limit` and Ctrl-C give the best so far",
      operators, candidates, atoms_, intervals, layout_.rows));
}

}  // namespace forestl::mining

#include "runtime/mining/fit.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/analysis.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/mining/grid.hpp"
#include "runtime/mining/problem.hpp"

namespace forestl::mining {
namespace {

std::vector<Instance> candidates(data::Evaluator& evaluator, ir::NodeId label,
                                 const ir::Template& shape) {
  for (const ir::Template::Parameter& parameter : shape.parameters) {
    if (parameter.kind != ir::Template::Kind::Formula) continue;
    throw Error(
        fmt::format("`fit` cannot fill the formula `{}` of `{}`", parameter.name, shape.name),
        fmt::format("`mine` does, with `templates = [{}]`", shape.name));
  }
  const ir::SearchSettings defaults;
  Vocabulary vocabulary(evaluator, defaults, label);
  std::vector<Instance> found = instances(evaluator.context().graph, shape, vocabulary);
  if (found.empty()) {
    throw Error(fmt::format("no choice of parameters makes `{}` a formula", shape.name),
                "each one reverses an interval, or a parameter has no values in this data");
  }
  return found;
}

std::int64_t longest_bounded(const ir::Graph& graph, const std::vector<Instance>& all) {
  std::int64_t longest = 0;
  for (const Instance& instance : all) {
    const std::int64_t length = ir::length(graph, instance.formula);
    if (length != ir::kUnbounded) longest = std::max(longest, length);
  }
  return longest;
}

}  // namespace

Fit fit(Context& context, const data::Dataset& dataset, ir::NodeId label, const ir::Template& shape,
        double beta, std::optional<std::int64_t> warmup, Scoring scoring) {
  const Stopwatch stopwatch(context, "fit");
  check_beta(beta);
  data::Evaluator evaluator(context, dataset);
  const std::vector<Instance> all = candidates(evaluator, label, shape);
  scoring.warmup = warmup.value_or(scoring.per_trace ? 0 : longest_bounded(context.graph, all));
  const Target target = make_target(context, dataset, label, scoring);
  if (const auto reason = why_nothing_to_find(target)) context.note(*reason);

  const Instance* best = nullptr;
  std::optional<Rank> best_rank;
  for (const Instance& instance : all) {
    context.stop_if_interrupted();
    const Score scored = score(target, evaluator.verdicts(instance.formula), beta);
    if (best_rank && cost(scored) > best_rank->cost) continue;
    const Rank rank{cost(scored), ir::operator_count(context.graph, instance.formula),
                    ir::length(context.graph, instance.formula)};
    if (best_rank && rank >= *best_rank) continue;
    best_rank = rank;
    best = &instance;
  }
  return {best->formula, best->arguments,
          scorecard(dataset, target, evaluator.verdicts(best->formula), beta), scoring};
}

}  // namespace forestl::mining

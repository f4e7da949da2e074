#include "runtime/mining/logs/refit.hpp"

#include <algorithm>
#include <cmath>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/print.hpp"
#include "compiler/ir/rewrite.hpp"
#include "runtime/mining/logs/judge.hpp"
#include "runtime/mining/logs/ladder.hpp"
#include "runtime/mining/thresholds.hpp"

namespace forestl::mining::logs {
namespace {

using ir::NodeId;
using ir::Op;

/// A threshold does about as well as the best if it adds at most this share to the error, 1 - F.
constexpr double kSlack = 0.01;

struct Step {
  double margin;  ///< The term holds if this is above the threshold.
  Tally weight;
};

/// The comparison of a term that is `once` or `historically` of a threshold, to any depth.
std::optional<NodeId> threshold_atom(const ir::Graph& graph, NodeId term) {
  while (graph[term].op == Op::Once || graph[term].op == Op::Historically)
    term = graph[term].inputs[0];
  const ir::Node& node = graph[term];
  if (node.op != Op::Greater && node.op != Op::Less) return {};
  return term;
}

Tally tally(const Target& target, const data::Truth& rows) {
  return {static_cast<std::uint32_t>((target.positive & rows).count()),
          static_cast<std::uint32_t>((target.negative & rows).count())};
}

/// Empty if no finite threshold tells any of the steps apart.
std::optional<double> best_threshold(std::vector<Step> steps, const Judge& judge) {
  struct Gap {
    double low;
    double high;
    double error;
  };
  std::ranges::sort(steps, std::greater(), &Step::margin);
  std::vector<Gap> gaps;
  Tally above;
  for (std::size_t i = 0; i + 1 < steps.size(); ++i) {
    above += steps[i].weight;
    const double low = steps[i + 1].margin;
    const double high = steps[i].margin;
    if (std::isfinite(low) && std::isfinite(high) && are_apart(low, high)) {
      gaps.push_back({low, high, 1 - judge.f_score(above)});
    }
  }
  if (gaps.empty()) return {};
  const auto best = std::ranges::min_element(gaps, {}, &Gap::error);
  const auto is_worse = [&](const Gap& gap) { return gap.error > best->error * (1 + kSlack); };
  const auto highest = std::find_if(std::reverse_iterator(best), gaps.rend(), is_worse).base();
  const auto lowest = std::prev(std::find_if(best, gaps.end(), is_worse));
  // The comparison is strict, so the sample below the gap is a threshold for it too.
  const double inside = roundest_between(lowest->low, highest->high);
  const auto digits = [](double number) { return ir::print_number(std::abs(number)).size(); };
  return digits(lowest->low) < digits(inside) ? lowest->low : inside;
}

/// The term with its best threshold. `others` is where the other clauses hold.
NodeId refitted(Problem& problem, const ir::Clause& clause, std::size_t index,
                const data::Truth& others) {
  ir::Graph& graph = problem.context.graph;
  const Target& target = problem.target;
  const NodeId term = clause.terms[index];
  const std::optional<NodeId> atom = threshold_atom(graph, term);
  if (!atom) return term;
  const ir::Signal& signal = problem.dataset.find(ir::signal_names(graph, term).front())->signal;
  const Op op = graph[*atom].op;
  const NodeId quantity = graph[*atom].inputs[0];
  if (graph[quantity].op == Op::Signal && find_domain(problem.settings, signal.name)) return term;
  const auto with_constant = [&](double constant) {
    return ir::substitute(graph, term,
                          {{*atom, graph.binary(op, quantity, graph.number(constant))}});
  };

  // The robustness at a threshold of 0 tells the verdict at every threshold.
  const NodeId at_zero = clause.guard ? graph.prev(with_constant(0)) : with_constant(0);
  const std::vector<double> margins = data::robustness(problem.context, problem.dataset, at_zero);
  const data::Truth left =
      problem.evaluator.verdicts(clause.without(index).formula(graph)) & ~others;
  std::vector<Step> steps;
  for (const std::uint32_t row : positions(left & target.positive))
    steps.push_back({margins[row], {1, 0}});
  for (const std::uint32_t row : positions(left & target.negative))
    steps.push_back({margins[row], {0, 1}});

  const Judge judge(tally(target, others | ~others), tally(target, others), problem.settings.beta);
  const std::optional<double> threshold = best_threshold(std::move(steps), judge);
  if (!threshold) return term;
  const NodeId fitted = with_constant(
      plain_threshold(signal, op, op == Op::Greater ? 0 + *threshold : 0 - *threshold));

  // The old threshold may lie beyond every margin here, and be the better for it.
  const auto error = [&](NodeId choice) {
    const NodeId shifted = clause.guard ? graph.prev(choice) : choice;
    return 1 - judge.f_score(tally(target, left & problem.evaluator.verdicts(shifted)));
  };
  return error(fitted) <= error(term) * (1 + 2 * kSlack) ? fitted : term;
}

}  // namespace

void refit(Problem& problem, std::vector<ir::Clause>& clauses) {
  for (std::size_t i = 0; i < clauses.size(); ++i) {
    const data::Truth others = problem.covered_by(clauses, i);
    for (std::size_t term = 0; term < clauses[i].terms.size(); ++term) {
      clauses[i].terms[term] = refitted(problem, clauses[i], term, others);
    }
  }
}

}  // namespace forestl::mining::logs

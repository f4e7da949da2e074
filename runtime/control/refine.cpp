#include "runtime/control/refine.hpp"

#include <algorithm>

#include "runtime/control/idle_settings.hpp"
#include "runtime/control/rounds.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

std::string why_to_stop(const Problem& problem, const Round& sample, std::int64_t round) {
  const std::int64_t violations = sample.violations;
  if (violations == 0) {
    return round == 0 ? "the label never held after step 0" : "no violation was left";
  }
  const auto counted = static_cast<double>(sample.steps - problem.traces);
  if (static_cast<double>(violations) / counted <= problem.target) return "the target was reached";
  return round == problem.max_rounds ? out_of_rounds(problem) : "";
}

Round next_round(Context& context, const Problem& problem, std::span<const Round> earlier) {
  const std::vector<ir::NodeId> known = formulas_of(causes_after(earlier));
  const ir::Controller controller = problem.controller(context.graph, known);
  const data::Dataset dataset = simulation::simulate(
      context,
      {problem.system, problem.policy, known.empty() ? nullptr : &controller, problem.traces,
       problem.steps,
       earlier.empty() ? problem.seed : derive_seed(problem.seed, "round", earlier.size())});

  const data::Truth labelled = data::verdicts(context, dataset, problem.label);
  Round round{.violations = (labelled & data::rows_from_step(dataset, 1)).count(),
              .steps = static_cast<std::int64_t>(dataset.rows())};
  verbose(context, "round {}: {} violations in {} steps", earlier.size(), round.violations,
          round.steps);
  round.stopped = why_to_stop(problem, round, std::ssize(earlier));
  if (!round.stopped.empty()) {
    round.action = Round::Action::Stop;
    return round;
  }
  const mining::Causes mined =
      mining::mine(context, dataset, problem.label, problem.avoidable_search(context.graph));
  // Without a scored step at which the label fails, there is nothing to tell apart.
  if (mined.score.fp + mined.score.tn == 0) {
    round.action = Round::Action::Stop;
    round.stopped = mined.stopped;
    return round;
  }
  for (const mining::Cause& cause : mined.causes) {
    if (std::ranges::count(known, cause.formula) > 0) continue;
    // A cause that no controller can avoid fails here, before a checkpoint keeps it.
    problem.controller(context.graph, {&cause.formula, 1});
    round.added.push_back({cause.formula, cause.tp, cause.fp, cause.gain});
  }
  return round;
}

}  // namespace

Refinement refine(Context& context, const Problem& problem) {
  problem.check(context.graph);
  note_idle_settings(context, problem, Method::Refine);
  return play_rounds(context, problem, Method::Refine, [&](std::span<const Round> earlier) {
    return next_round(context, problem, earlier);
  });
}

}  // namespace forestl::control

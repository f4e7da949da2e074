#include "runtime/control/synthesize.hpp"

#include <algorithm>

#include "compiler/ir/analysis.hpp"
#include "runtime/control/rounds.hpp"
#include "runtime/control/synthesis/blame.hpp"
#include "runtime/control/synthesis/relax.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/simulate/check.hpp"

namespace forestl::control {
namespace {

using Action = Round::Action;

/// Rounds in a row that may add causes without a clear drop in violations.
constexpr std::size_t kPatience = 6;
constexpr double kClearDrop = 0.9;
constexpr std::int64_t kMostRelaxations = 8;
constexpr std::int64_t kAssessedTraces = 10'000;

/// The parts of the label that a controller can avoid as they stand.
CauseList direct_causes(ir::Graph& graph, const Problem& problem) {
  CauseList causes = ir::disjuncts(graph, problem.label);
  std::erase_if(causes, [&](ir::NodeId part) {
    try {
      return graph[problem.controller(graph, {&part, 1}).guards.front().forbidden].op ==
             ir::Op::False;
    } catch (const Error&) {
      return true;
    }
  });
  return causes;
}

double rate(const Round& round) {
  return static_cast<double>(round.violations) / static_cast<double>(round.steps);
}

/// The rounds since the last one that did anything but add causes.
std::span<const Round> current_growth(std::span<const Round> rounds) {
  std::size_t first = rounds.size();
  while (first > 0 && rounds[first - 1].action == Action::Add) --first;
  return rounds.subspan(first);
}

bool has_stalled(std::span<const Round> earlier, const Round& now) {
  const std::span<const Round> growth = current_growth(earlier);
  if (growth.size() < kPatience) return false;
  const auto lowest = [](std::span<const Round> rounds) {
    return rate(std::ranges::min(rounds, {}, rate));
  };
  return std::min(rate(now), lowest(growth.last(kPatience - 1))) >
         kClearDrop * lowest(growth.first(growth.size() - kPatience + 1));
}

class Synthesis {
 public:
  Synthesis(Context& context, const Problem& problem)
      : context_(context),
        problem_(problem),
        uncontrolled_(gather(Judge(context, problem, 0), {}, ir::kUnbounded)),
        vocabulary_(context.graph, make_literals(context, problem, uncontrolled_),
                    problem.search.max_operators),
        direct_(direct_causes(context.graph, problem)) {}

  Round next_round(std::span<const Round> earlier) {
    Judge judge(context_, problem_, earlier.size());
    const CauseList causes = formulas_of(causes_after(earlier));
    const Sample sample = judge.survey(causes);
    Round round{.violations = sample.violations, .steps = sample.steps, .freedom = sample.freedom};
    const auto change = [&](Action action, const CauseList& after) {
      round.action = action;
      record_change(round, causes, after);
      return round;
    };
    const auto stop = [&](std::string why) {
      round.stopped = std::move(why);
      return change(Action::Stop, causes);
    };

    const bool on_target = judge.meets_target(sample);
    const bool gave_up = std::ranges::count(earlier, Action::Retreat, &Round::action) > 0;
    const std::int64_t rounds_left = problem_.max_rounds - std::ssize(earlier);
    if (rounds_left == 0) return stop(out_of_rounds(problem_));
    if (earlier.empty() && !direct_.empty()) return change(Action::Add, direct_);
    if (!on_target && !gave_up) {
      // The last round goes to the retreat, or the result might be worse than one seen before.
      const bool goes_on = !has_stalled(earlier, round) && (rounds_left > 1 || earlier.empty());
      const CauseList grown = goes_on ? grow(judge, causes) : causes;
      if (grown != causes) return change(Action::Add, grown);
      return change(Action::Retreat, least_violating(judge, earlier));
    }
    // Relaxing can let rare violations in, which only a further round that adds causes would mend.
    const bool may_relax =
        std::ranges::count(earlier, Action::Relax, &Round::action) < kMostRelaxations &&
        !(gave_up && on_target && has_relaxed_before_retreat(earlier));
    const CauseList relaxed = may_relax ? relax(judge, vocabulary_, causes, direct_) : causes;
    if (!std::ranges::is_permutation(relaxed, causes)) return change(Action::Relax, relaxed);
    return stop(outcome(sample, on_target, causes));
  }

  /// Each cause as a classifier of the label, on traces without a controller.
  std::vector<mining::Cause> scored(const CauseList& causes) const {
    data::Evaluator evaluator(context_, uncontrolled_.dataset);
    data::Truth usual(uncontrolled_.dataset.rows());
    for (std::size_t row = 0; row < uncontrolled_.usual_rows; ++row) usual.set(row);
    const mining::Target target{usual & uncontrolled_.violations,
                                usual & ~uncontrolled_.violations};
    const double beta = problem_.search.beta;
    data::Truth so_far(usual.rows());
    std::vector<mining::Cause> result;
    for (const ir::NodeId cause : causes) {
      const data::Truth verdicts = evaluator.verdicts(cause);
      const mining::Score own = mining::score(target, verdicts, beta);
      const double before = mining::score(target, so_far, beta).f_beta();
      so_far |= verdicts;
      result.push_back(
          {cause, own.tp, own.fp, mining::score(target, so_far, beta).f_beta() - before});
    }
    return result;
  }

 private:
  static bool has_relaxed_before_retreat(std::span<const Round> earlier) {
    return std::ranges::find(earlier, Action::Relax, &Round::action) <
           std::ranges::find(earlier, Action::Retreat, &Round::action);
  }

  CauseList grow(const Judge& judge, CauseList causes) const {
    const Evidence evidence = gather(judge, causes, judge.batches());
    const CauseList added = blame(context_, problem_, vocabulary_, evidence, causes);
    causes.insert(causes.end(), added.begin(), added.end());
    problem_.controller(context_.graph, causes);
    return causes;
  }

  /// Of the controllers so far, from the last one that was on target if there is one.
  CauseList least_violating(Judge& judge, std::span<const Round> earlier) const {
    const std::size_t growth_start = earlier.size() - current_growth(earlier).size();
    const std::size_t first = growth_start > 0 ? growth_start - 1 : direct_.empty() ? 0 : 1;
    CauseList best = formulas_of(causes_after(earlier.first(first)));
    for (std::size_t count = first + 1; count <= earlier.size(); ++count) {
      CauseList later = formulas_of(causes_after(earlier.first(count)));
      if (judge.compare(later, best) == Judge::Violations::Fewer) best = std::move(later);
    }
    return best;
  }

  void record_change(Round& round, const CauseList& before, const CauseList& after) const {
    const auto missing_from = [](CauseList causes, const CauseList& others) {
      std::erase_if(causes,
                    [&](ir::NodeId cause) { return std::ranges::count(others, cause) > 0; });
      return causes;
    };
    round.added = scored(missing_from(after, before));
    round.removed = missing_from(before, after);
  }

  static std::string outcome(const Sample& sample, bool on_target, const CauseList& causes) {
    if (!on_target) {
      return causes.empty()
                 ? "no control helps: no cause was found that removes violations"
                 : "violations are left, but no further cause was found that removes any";
    }
    if (causes.empty()) {
      return sample.violations == 0 ? "the label never held after step 0, even with no cause"
                                    : "the target is reached with no cause";
    }
    return std::string(sample.violations == 0 ? "no violation was left"
                                              : "the target was reached") +
           ", and no cause could be relaxed further";
  }

  Context& context_;
  const Problem& problem_;
  Evidence uncontrolled_;
  Vocabulary vocabulary_;
  CauseList direct_;
};

}  // namespace

Problem synthesis_problem(const ir::System& system, ir::NodeId label, ir::SearchSettings search) {
  const bool outside = !system.command.empty();
  return {.system = system,
          .label = label,
          .search = std::move(search),
          .traces = outside ? 20 : 200,
          .max_traces = outside ? 500 : 50'000};
}

Refinement synthesize(Context& context, const Problem& problem) {
  problem.check(context.graph);
  if (problem.max_traces < problem.traces) {
    throw Error("`max_traces` cannot be less than `traces`");
  }
  simulation::Experiment fresh{problem.system, problem.policy,
                               nullptr,        problem.max_traces,
                               problem.steps,  derive_seed(problem.seed, "result")};
  simulation::check_experiment(context.graph, fresh);

  Synthesis synthesis(context, problem);
  Refinement result =
      play_rounds(context, problem, Method::Synthesize,
                  [&](std::span<const Round> earlier) { return synthesis.next_round(earlier); });
  try {
    result.causes = synthesis.scored(formulas_of(result.causes));
    fresh.controller = &result.controller;
    fresh.traces = std::min(problem.max_traces, kAssessedTraces);
    result.assessment = assess(context, fresh, problem.label);
  } catch (const Interrupted&) {
    result.stopped = "interrupted";
  }
  return result;
}

}  // namespace forestl::control

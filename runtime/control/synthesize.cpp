#include "runtime/control/synthesize.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/ir/analysis.hpp"
#include "runtime/control/finite.hpp"
#include "runtime/control/idle_settings.hpp"
#include "runtime/control/rounds.hpp"
#include "runtime/control/synthesis/blame.hpp"
#include "runtime/control/synthesis/history.hpp"
#include "runtime/control/synthesis/relax.hpp"
#include "runtime/control/synthesis/separate.hpp"
#include "runtime/control/synthesis/tuning.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/simulate/check.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

using Action = Round::Action;

constexpr std::int64_t kAssessedTraces = 10'000;
constexpr std::size_t kManyValues = 32;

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

CauseList missing_from(CauseList causes, const CauseList& others) {
  std::erase_if(causes, [&](ir::NodeId cause) { return std::ranges::count(others, cause) > 0; });
  return causes;
}

struct Change {
  Action action;
  CauseList causes;
  std::string stopped;
};

class Synthesis {
 public:
  Synthesis(Context& context, const Problem& problem)
      : context_(context),
        problem_(problem),
        uncontrolled_(gather(ControllerTrials(context, problem, 0), {}, ir::kUnbounded)),
        direct_(direct_causes(context.graph, problem)),
        solved_(solve_game(context, problem, direct_)),
        space_(context.graph, make_literals(context, problem, uncontrolled_, solved_),
               problem.search.operators.most) {}

  bool knows_of_a_safe_controller() const { return solved_.has_value(); }

  Round next_round(std::span<const Round> earlier) {
    ControllerTrials trials(context_, problem_, earlier.size());
    const History history(earlier, problem_.target);
    const CauseList causes = history.causes();
    const Sample sample = trials.survey(causes);
    verbose(context_, "round {}: {} violations in {} steps, at a freedom of {:.3f}", earlier.size(),
            sample.violations, sample.steps, sample.freedom);
    const Change change = decide(trials, history, sample);
    return {.violations = sample.violations,
            .steps = sample.steps,
            .freedom = sample.freedom,
            .action = change.action,
            .added = scored(missing_from(change.causes, causes)),
            .removed = missing_from(causes, change.causes),
            .stopped = change.stopped};
  }

  /// Each cause as a classifier of the label, on traces without a controller.
  std::vector<mining::Cause> scored(const CauseList& causes) const {
    data::Evaluator evaluator(context_, uncontrolled_.dataset);
    data::Truth usual(uncontrolled_.dataset.rows());
    for (std::size_t row = 0; row < uncontrolled_.usual_rows; ++row) usual.set(row);
    const mining::Target target{usual & uncontrolled_.violations,
                                usual & ~uncontrolled_.violations};
    mining::Coverage coverage{evaluator, target, problem_.search.beta};
    for (const ir::NodeId cause : causes) coverage.add(coverage.appraise(cause));
    return std::move(coverage.causes);
  }

 private:
  Change decide(ControllerTrials& trials, const History& history, const Sample& sample) const {
    const CauseList causes = history.causes();
    const bool on_target = trials.meets_target(sample);
    const std::int64_t rounds_left = problem_.max_rounds - history.rounds();
    if (on_target && history.has_just(Action::Choose)) return stop(sample, on_target, causes);
    if (rounds_left == 0) return {Action::Stop, causes, out_of_rounds(problem_)};
    if (history.rounds() == 0 && !direct_.empty()) return {Action::Add, direct_};
    // The last round goes back if need be, or the result might be worse than one seen before.
    const bool is_last = rounds_left == 1 && history.rounds() > 0;
    const bool has_others = !history.put_aside().empty();
    if (is_last && has_others) return conclude(trials, history, sample);

    const bool gave_up = history.in_attempt(Action::Retreat) > 0;
    if (!on_target && !gave_up) {
      const CauseList grown =
          is_last || history.has_stalled(sample) ? causes : grow(trials, causes);
      if (grown != causes) return {Action::Add, grown};
      if (has_others) return conclude(trials, history, sample);
      const bool came_close = sample.violations * kTuning.nearly_clean < sample.steps;
      if (came_close && may_restart(history)) return {Action::Restart, direct_};
      return {Action::Retreat, least_violating(trials, history)};
    }
    if (history.in_attempt(Action::Relax) <
            (on_target ? kTuning.most_relaxations : kTuning.most_compromises) &&
        !history.has_regretted_relaxing()) {
      const double most_freedom = on_target ? std::max(history.most_freedom(), sample.freedom) : 0;
      const CauseList relaxed = relax(trials, space_, causes, direct_, most_freedom);
      if (!std::ranges::is_permutation(relaxed, causes)) return {Action::Relax, relaxed};
    }
    return conclude(trials, history, sample);
  }

  /// Ends an attempt. A local search can get stuck, so another follows, until two reach the best.
  Change conclude(ControllerTrials& trials, const History& history, const Sample& sample) const {
    const CauseList causes = history.causes();
    const bool on_target = trials.meets_target(sample);
    std::vector<CauseList> finished = history.put_aside();
    const bool is_first = finished.empty();
    // On a small finite loop the causes fit their states exactly, and attempts differ little.
    const bool will_do = history.in_attempt(Action::Relax) == 0 || trials.is_proved(causes);
    if (history.has_chosen() || (is_first && (!on_target || will_do))) {
      return stop(sample, on_target, causes);
    }
    if (on_target) finished.push_back(causes);
    const auto merit_of = [&](const CauseList& some) {
      return merit(trials.freedom(some), some.size());
    };
    std::ranges::stable_sort(finished, std::greater(), merit_of);
    const bool agree =
        finished.size() > 1 && merit_of(finished[0]) - merit_of(finished[1]) < kTuning.agreement;
    if (!agree && may_restart(history)) return {Action::Restart, direct_};
    if (on_target && finished.front() == causes) return stop(sample, on_target, causes);
    return {Action::Choose, finished.front()};
  }

  bool may_restart(const History& history) const {
    return history.attempts() < problem_.attempts && !history.has_chosen() &&
           problem_.max_rounds - history.rounds() >= history.rounds() / history.attempts();
  }

  CauseList grow(const ControllerTrials& trials, CauseList causes) const {
    CauseList added;
    if (solved_ && causes == direct_) added = separate(context_, space_, *solved_);
    if (added.empty()) {
      added = blame(context_, problem_, space_, gather(trials, causes, trials.batches()), causes);
    }
    causes.insert(causes.end(), added.begin(), added.end());
    problem_.controller(context_.graph, causes);
    return causes;
  }

  CauseList least_violating(ControllerTrials& trials, const History& history) const {
    std::vector<CauseList> tried = history.fallbacks();
    if (!direct_.empty()) std::erase(tried, CauseList{});
    CauseList best = tried.front();
    for (const CauseList& later : tried) {
      if (later != best && trials.compare(later, best) == ControllerTrials::Violations::Fewer)
        best = later;
    }
    return best;
  }

  static Change stop(const Sample& sample, bool on_target, const CauseList& causes) {
    const std::string reached =
        sample.violations == 0 ? "no violation was left" : "the target was reached";
    std::string why = reached + ", and no cause could be relaxed further";
    if (!on_target) {
      why = causes.empty() ? "no control helps: no cause was found that removes violations"
                           : "violations are left, but no further cause was found that removes any";
    } else if (causes.empty()) {
      why =
          sample.violations == 0 ? "the label never held after step 0" : reached + " with no cause";
    }
    return {Action::Stop, causes, why};
  }

  Context& context_;
  const Problem& problem_;
  Examples uncontrolled_;
  CauseList direct_;
  std::optional<Choices> solved_;
  CubeSpace space_;
};

void note_fine_controls(Context& context, const Problem& problem) {
  if (!problem.search.templates.empty()) return;
  for (const ir::Signal& control : problem.system.controls) {
    if (control.members.size() <= kManyValues) continue;
    context.note(
        fmt::format("the control `{}` has {} values, and a cause forbids only one; a coarser set "
                    "gives fewer causes, and sooner",
                    control.name, control.members.size()));
  }
}

/// The rounds count from step 1, so they cannot see a start that is a violation already.
bool may_start_violated(Context& context, const Problem& problem, const Refinement& result) {
  if (result.assessment->first_step_violations > 0) return true;
  if (result.rounds.back().violations > 0 || problem.target > 0) return false;
  try {
    const Verification proof =
        verify(context, problem.system, problem.label, result.controller, problem.policy,
               {.max_states = kTuning.proof_states, .effort = 0});
    return proof.counterexample && proof.counterexample->rows() == 1;
  } catch (const Unverifiable&) {
    return false;
  }
}

Refinement learn_and_assess(Context& context, const Problem& problem,
                            simulation::Experiment fresh) {
  Synthesis synthesis(context, problem);
  Refinement result =
      play_rounds(context, problem, Method::Synthesize,
                  [&](std::span<const Round> earlier) { return synthesis.next_round(earlier); });
  try {
    result.causes = synthesis.scored(formulas_of(result.causes));
    fresh.controller = &result.controller;
    fresh.traces = std::min(problem.max_traces, kAssessedTraces);
    result.assessment = assess(context, fresh, problem.label);
    if (result.rounds.back().violations > 0 && synthesis.knows_of_a_safe_controller()) {
      result.stopped += "; a safe controller exists, which more `operators` or rounds may find";
    }
    if (may_start_violated(context, problem, result)) {
      result.stopped += "; some traces start with a violation";
    }
  } catch (const Interrupted&) {
    result.stopped = "interrupted";
  }
  return result;
}

}  // namespace

Problem synthesis_problem(const ir::System& system, ir::NodeId label, ir::SearchSettings search) {
  const bool outside = !system.command.empty();
  return {.system = system,
          .label = label,
          .search = std::move(search),
          .traces = outside ? 20 : 200,
          .max_traces = outside ? 500 : 50'000,
          .attempts = outside ? 1 : 3};
}

Refinement synthesize(Context& context, const Problem& problem) {
  problem.check(context.graph);
  problem.controller(context.graph, {}).combinations();  // Throws past their limit.
  if (problem.max_traces < problem.traces) {
    throw Error("`max_traces` cannot be less than `traces`");
  }
  simulation::Experiment fresh{problem.system, problem.policy,
                               nullptr,        problem.max_traces,
                               problem.steps,  derive_seed(problem.seed, "result")};
  simulation::check_experiment(context.graph, fresh);
  note_idle_settings(context, problem, Method::Synthesize);
  note_fine_controls(context, problem);
  try {
    return learn_and_assess(context, problem, fresh);
  } catch (const simulation::OutOfRange& error) {
    Diagnostic fault = error.diagnostics().front();
    fault.hint +=
        "; `synthesize` also tries random controls, so the model must hold under any, if need be "
        "with `clamp`";
    throw Error(std::vector{fault});
  }
}

}  // namespace forestl::control

#include "runtime/control/synthesize.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/control/idle_settings.hpp"
#include "runtime/control/rounds.hpp"
#include "runtime/control/shield/game/game.hpp"
#include "runtime/control/shield/outside.hpp"
#include "runtime/control/shield/templates.hpp"
#include "runtime/control/shield/tuning.hpp"
#include "runtime/data/evaluate.hpp"
#include "runtime/mining/vocabulary/vocabulary.hpp"
#include "runtime/simulate/check.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

using Action = Round::Action;

constexpr std::int64_t kAssessedTraces = 10'000;

Problem with_own_limits(Problem problem) {
  if (!problem.limits_causes) problem.search.max_causes = ir::kUnbounded;
  return problem;
}

/// While it lives, work goes on in spite of an interrupt, which a second one still ends.
class Reprieve {
 public:
  explicit Reprieve(Context& context)
      : context_(context), was_interrupted_(context.interrupted.exchange(false)) {}
  Reprieve(const Reprieve&) = delete;
  Reprieve& operator=(const Reprieve&) = delete;
  ~Reprieve() {
    if (was_interrupted_) context_.interrupted = true;
  }

 private:
  Context& context_;
  bool was_interrupted_;
};

struct Change {
  Action action;
  CauseList causes;
  std::string stopped;
};

class Synthesis {
 public:
  Synthesis(Context& context, const Problem& problem)
      : context_(context),
        asked_(problem),
        problem_(with_own_limits(problem)),
        is_outside_(problem.system.is_outside()),
        budget_(context, problem.search.time_limit, problem.max_steps),
        uncontrolled_(sample_without_controller()),
        layout_(context, problem_),
        certifier_(context, problem_, budget_) {}

  Synthesis(const Synthesis&) = delete;
  Synthesis& operator=(const Synthesis&) = delete;
  ~Synthesis() { context_.progress(std::nullopt); }

  Refinement run() {
    Refinement result =
        play_rounds(context_, asked_, Method::Synthesize,
                    [&](std::span<const Round> earlier) { return next_round(earlier); });
    if (!result.rounds.empty() && result.rounds.back().action == Action::Stop) {
      try {
        return concluded(result, false);
      } catch (const Exhausted& limit) {
        result.stopped = limit.what();
      } catch (const Interrupted&) {
        result.stopped = "interrupted";
      }
    }
    const Reprieve reprieve(context_);
    if (result.rounds.empty() || result.rounds.back().action != Action::Stop)
      add_unfinished_round(result);
    if (solution_ && !solution_->is_realizable) result.stopped += "; no safe controller exists";
    return concluded(result, true);
  }

 private:
  Refinement concluded(Refinement result, bool is_hurried) {
    const CauseList causes = formulas_of(causes_after(result.rounds));
    result.causes = scored(causes);
    result.formula = context_.graph.any_of(causes);
    result.controller = problem_.controller(context_.graph, causes);
    Verification verdict = certifier_.conclude(causes, is_hurried);
    const simulation::Experiment fresh = fresh_traces(result.controller, is_hurried);
    result.assessment = assess_on(fresh);
    if (verdict.verdict == Verdict::Unknown && result.assessment->violations > 0) {
      verdict = certifier_.refuted_by(fresh);
      if (problem_.target == 0) result.stopped += "; but a fresh sample has a violation";
    }
    if (verdict.counterexample && verdict.counterexample->rows() == 1) {
      result.stopped += "; some traces start with a violation";
    }
    result.verification = std::move(verdict);
    result.simulated_steps = budget_.steps();
    result.simulator_steps = budget_.outside_steps();
    return result;
  }

  data::Dataset sample_without_controller() {
    const std::int64_t traces =
        std::min(problem_.traces, budget_.steps_left() / 20 / problem_.steps + 1);
    data::Dataset sample =
        simulation::simulate(context_, {problem_.system, nullptr, nullptr, traces, problem_.steps,
                                        derive_seed(problem_.seed, "uncontrolled")});
    budget_.spend(static_cast<std::int64_t>(sample.rows()), is_outside_);
    // Throws for settings that do not fit the signals.
    data::Evaluator evaluator(context_, sample);
    const mining::Vocabulary checked(evaluator, problem_.search, problem_.label);
    return sample;
  }

  /// Each cause as a classifier of the label, on traces without a controller.
  std::vector<mining::Cause> scored(const CauseList& causes) const {
    data::Evaluator evaluator(context_, uncontrolled_);
    const data::Truth violations = evaluator.verdicts(problem_.label);
    const mining::Target target{violations, ~violations};
    mining::Coverage coverage{evaluator, target, problem_.search.beta};
    for (const ir::NodeId cause : causes) coverage.add(coverage.appraise(cause));
    return std::move(coverage.causes);
  }

  Round round_of(const Conduct& conduct, const CauseList& causes, const Change& change) const {
    // The causes keep their order, and so what the certifier knows of them.
    const auto [old, fresh] = std::ranges::mismatch(causes, change.causes);
    return {.violations = conduct.violations,
            .steps = conduct.steps,
            .freedom = conduct.freedom,
            .action = change.action,
            .added = scored({fresh, change.causes.end()}),
            .removed = {old, causes.end()},
            .stopped = change.stopped};
  }

  Round next_round(std::span<const Round> earlier) {
    const CauseList causes = formulas_of(causes_after(earlier));
    standing_ = {};
    const Conduct conduct = certifier_.conduct(causes);
    verbose(context_, "round {}: {} violations in {} steps, at a freedom of {:.3f}", earlier.size(),
            conduct.violations, conduct.steps, conduct.freedom);
    return round_of(conduct, causes, decide(earlier, causes));
  }

  Change decide(std::span<const Round> earlier, const CauseList& causes) {
    if (std::ssize(earlier) >= problem_.max_rounds)
      return {Action::Stop, causes, out_of_rounds(problem_)};
    if (earlier.empty()) {
      if (CauseList first = first_causes(); !first.empty()) return {Action::Add, std::move(first)};
    }
    const auto count = [&](Action action) {
      return std::ranges::count(earlier, action, &Round::action);
    };
    const std::int64_t attempts = count(Action::Restart);
    if (count(Action::Choose) > 0 || attempts >= problem_.attempts || is_final(causes)) {
      return {Action::Stop, causes, why_stopped(causes)};
    }
    holder_ = certifier_.suffices(causes) ? std::optional(certifier_.conduct(causes).freedom)
                                          : std::nullopt;
    const std::optional<CauseList> found =
        attempt(attempts + 1, derive_seed(problem_.seed, "attempt", earlier.size()), causes);
    const bool is_last = (found && std::ranges::is_permutation(*found, causes)) ||
                         (holder_ && solution()) || !problem_.search.templates.empty();
    return {is_last ? Action::Choose : Action::Restart,
            found && certifier_.is_better(*found, causes) ? *found : causes};
  }

  const std::optional<Solution>& solution() {
    if (!std::exchange(has_played_, true) && problem_.target == 0 &&
        problem_.search.templates.empty()) {
      show_progress("solving the game");
      solution_ = is_outside_ ? solve_on_table(context_, layout_, budget_, uncontrolled_)
                              : solve_game(context_, problem_, layout_.direct(), layout_.features(),
                                           [&] { budget_.check(); });
    }
    return solution_;
  }

  CauseList with_direct(std::span<const Rule> rules) const {
    CauseList causes = layout_.direct();
    for (const Rule& rule : rules) {
      causes.push_back(cause_of(context_.graph, rule, layout_.features(), layout_.controls()));
    }
    return causes;
  }

  /// Those that need no search.
  CauseList first_causes() {
    CauseList best = layout_.direct();
    if (!solution()) return best;
    for (const std::vector<Rule>& rules : solution()->shields) {
      CauseList causes = with_direct(rules);
      if (!standing_.causes) standing_ = {causes, 0, true};
      // A cautious shield can seem freer than the largest, by keeping away from tight places.
      const bool is_short_and_largest = solution()->is_largest &&
                                        causes.size() <= kTuning.few_causes &&
                                        &rules == &solution()->shields.front();
      if (certifier_.is_better(causes, best)) best = std::move(causes);
      if (is_short_and_largest) break;
    }
    return best;
  }

  /// Whether no search could do much better.
  bool is_final(const CauseList& causes) {
    if (!certifier_.suffices(causes)) return false;
    if (std::ranges::is_permutation(causes, layout_.direct())) return true;
    if (causes.size() == 1 && certifier_.conduct(causes).freedom > 1 - kTuning.least_gain)
      return true;
    if (!solution() || !solution()->is_largest) return false;
    // Smooth equations would fit the jumps of a finite simulator badly.
    if (is_outside_) return true;
    if (causes.size() > kTuning.few_causes) return false;
    return certifier_.merit(causes) >=
           certifier_.merit(with_direct(solution()->shields.front())) - kTuning.least_gain;
  }

  std::optional<CauseList> attempt(std::int64_t number, std::uint64_t seed,
                                   const CauseList& causes) {
    if (!problem_.search.templates.empty()) {
      return mine_templates(context_, problem_, budget_, certifier_, standing_, causes, seed);
    }
    const Attempt attempt{.seed = seed,
                          .may_be_safe = !solution() || solution()->is_realizable,
                          .bar = holder_ ? certifier_.bar(causes) : -ir::kInfinity,
                          .standing = standing_,
                          .report = [&] { show_progress(fmt::format("attempt {}", number)); }};
    if (is_outside_) return attempt_on_model(context_, problem_, budget_, certifier_, attempt);
    // An earlier control can stand in for a state, and lure each attempt to the same poor shield.
    // Shared rules have few features, and so need it more.
    const bool remembers = number % 3 == 2 || layout_.is_tied();
    return make_attempt(context_, remembers ? layout_ : layout_.forgetful(), budget_, certifier_,
                        attempt);
  }

  void show_progress(std::string status) const {
    double best = ir::freedom_per_control(holder_.value_or(0), layout_.controls().size());
    if (standing_.holds) best = std::max(best, standing_.freedom);
    if (best > 0) status += fmt::format(", best freedom {:.3f}", best);
    if (is_outside_) status += fmt::format(", {} steps of the simulator", budget_.outside_steps());
    if (!standing_.last_counterexample.empty())
      status += ", last counterexample: " + standing_.last_counterexample;
    context_.progress(Progress{.status = std::move(status)});
  }

  std::string why_stopped(const CauseList& causes) {
    if (certifier_.suffices(causes)) {
      if (problem_.target > 0)
        return causes.empty() ? "the target was reached with no cause" : "the target was reached";
      if (certifier_.conduct(causes).violations > 0)
        return "no trace that starts well has a violation";
      return causes.empty() ? "the label never held after step 0"
                            : "no violation was left, and no freer controller was found";
    }
    std::string why = causes.empty()
                          ? "no control helps: no cause was found that removes violations"
                          : "violations are left, but no further cause was found that removes any";
    // A table of a simulator's moves has been proved wrong by now.
    if (!solution() || is_outside_) return why;
    if (solution()->is_realizable) {
      return why +
             "; a safe controller exists, which more `operators`, `max_causes` or `features` may "
             "find";
    }
    return "no safe controller exists; " +
           (causes.empty() ? why : "this one has the fewest violations that were found");
  }

  /// An attempt that was cut short gives what it has, unless an earlier one has given enough.
  void add_unfinished_round(Refinement& result) {
    const CauseList causes = formulas_of(causes_after(result.rounds));
    const bool is_first = std::ranges::count(result.rounds, Action::Restart, &Round::action) == 0;
    const bool is_taken = standing_.causes && !holder_ && (standing_.holds || is_first);
    if (!is_taken && !result.rounds.empty()) return;
    const CauseList taken = is_taken         ? *standing_.causes
                            : causes.empty() ? layout_.direct()
                                             : causes;
    Conduct conduct;
    if (const Conduct* known = certifier_.known_conduct(causes)) {
      conduct = *known;
    } else {
      const Assessment sample =
          assess_on(fresh_traces(problem_.controller(context_.graph, causes), true));
      conduct = {sample.violations - sample.first_step_violations, sample.total_steps,
                 sample.freedom};
    }
    result.rounds.push_back(round_of(conduct, causes, {Action::Add, taken}));
  }

  simulation::Experiment fresh_traces(const ir::Controller& controller, bool is_hurried) const {
    const std::int64_t most = is_hurried ? problem_.traces : kAssessedTraces;
    const std::int64_t left = std::max<std::int64_t>(budget_.steps_left(), 0) / problem_.steps;
    const std::int64_t traces =
        std::max<std::int64_t>(std::min({problem_.max_traces, most, left}), 1);
    return {problem_.system, problem_.policy, &controller,
            traces,          problem_.steps,  derive_seed(problem_.seed, "result")};
  }

  Assessment assess_on(const simulation::Experiment& experiment) {
    Assessment result = measure(context_, experiment, problem_.label);
    budget_.spend(result.total_steps, is_outside_);
    return result;
  }

  Context& context_;
  const Problem& asked_;
  const Problem problem_;
  bool is_outside_;
  Budget budget_;
  data::Dataset uncontrolled_;
  Layout layout_;
  Certifier certifier_;
  bool has_played_ = false;
  std::optional<Solution> solution_;
  Standing standing_;             ///< Of the round at hand.
  std::optional<double> holder_;  ///< The freedom of the causes before it, if they suffice.
};

}  // namespace

Problem synthesis_problem(const ir::System& system, ir::NodeId label, ir::SearchSettings search) {
  const bool outside = system.is_outside();
  return {.system = system,
          .label = label,
          .search = std::move(search),
          .traces = outside ? 20 : 200,
          .max_traces = outside ? 500 : 50'000,
          .attempts = outside ? 1 : 3};
}

Refinement synthesize(Context& context, const Problem& problem) {
  problem.check(context.graph);
  if (problem.max_traces < problem.traces) {
    throw Error("`max_traces` cannot be less than `traces`");
  }
  simulation::check_experiment(
      context.graph, {problem.system, problem.policy, nullptr, problem.max_traces, problem.steps});
  note_idle_settings(context, problem, Method::Synthesize);
  try {
    return Synthesis(context, problem).run();
  } catch (const simulation::OutOfRange& error) {
    Diagnostic fault = error.diagnostics().front();
    fault.hint +=
        "; `synthesize` also tries random controls, so the model must hold under any, if need be "
        "with `clamp`";
    throw Error(std::vector{fault});
  }
}

}  // namespace forestl::control

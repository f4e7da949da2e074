#include "runtime/mining/learn/validate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "runtime/mining/learn/holdout.hpp"
#include "runtime/mining/learn/learn.hpp"
#include "runtime/mining/learn/overfitting.hpp"
#include "runtime/mining/learn/prune.hpp"
#include "runtime/mining/learn/refit.hpp"
#include "runtime/mining/learn/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

using Clauses = std::vector<ir::Clause>;

/// Chance moves a score less, the more events there are.
double per_events(double quality, const Target& target) {
  return quality / std::sqrt(static_cast<double>(count_events(target)));
}

/// What `search` gives if only the steps of `part` are scored. It may be the problem's own target.
template <class Search>
auto on_part(Problem& problem, Target part, const Search& search) {
  struct Restorer {
    Target& target;
    Target whole;
    ~Restorer() { target = std::move(whole); }
  };
  const Restorer restorer{problem.target, std::exchange(problem.target, std::move(part))};
  return search();
}

std::optional<Holdout> hold_back_or_warn(const Problem& problem, Causes& result) {
  auto holdout = hold_back(problem.dataset, problem.target, problem.settings.validation);
  if (!holdout) {
    result.warnings.emplace_back(
        "the label has too few separate events to hold any back, so the result is untested");
  }
  return holdout;
}

void record_trial(Problem& problem, const Holdout& holdout, const Clauses& trial, Causes& result) {
  const data::Truth covered = problem.covered_by(trial);
  const double beta = problem.settings.beta;
  result.validation = {score(holdout.training, covered, beta),
                       score(holdout.held_back, covered, beta)};
  const auto& [training, held_back] = *result.validation;
  if (auto warning = overfitting_warning(training, held_back, "the held-back steps")) {
    result.warnings.push_back(std::move(*warning));
  }
}

/// Lists the causes as Algorithm 1 would: each time, the one that adds most.
void list_causes(Problem& problem, const Clauses& clauses, Causes& result) {
  Coverage coverage{problem.evaluator, problem.target, problem.settings.beta};
  std::vector<ir::NodeId> causes = ir::formulas_of(problem.context.graph, clauses);
  const auto gain = [&](ir::NodeId cause) { return coverage.appraise(cause).gain; };
  for (auto next = causes.begin(); next != causes.end(); ++next) {
    std::iter_swap(next, std::ranges::max_element(next, causes.end(), {}, gain));
    coverage.add(coverage.appraise(*next));
  }
  result.causes = std::move(coverage.causes);
  result.score = coverage.score;
}

class Learner {
 public:
  Learner(Problem& problem, SearchControl& control) : problem_(problem), control_(control) {}

  Causes run() {
    Causes result{.exhaustive = false};
    Clauses clauses;
    if (const std::optional<Holdout> holdout = hold_back_or_warn(problem_, result)) {
      clauses = choose_penalty(*holdout, choose_horizon(*holdout));
      record_trial(problem_, *holdout, clauses, result);
      if (!beats_always_true(result.validation->held_back)) {
        // Only what is very clear on all steps is still worth showing, with the warning.
        verbose(problem_.context, "dropped the trial: `true` does as well on held-back steps");
        clauses.clear();
        penalty_ = std::max(penalty_, kTuning.penalty_rise_on_failure * kTuning.penalty);
      }
      clauses = reconsider(std::move(clauses));
      prune(problem_, holdout->held_back, -per_events(kTuning.clear_lead, holdout->held_back),
            clauses);
    } else {
      horizon_ = ir::kUnbounded;
      clauses = search();
    }
    // A cause that names a control may be of use though it explains only a small part.
    const Score overall =
        score(problem_.target, problem_.covered_by(clauses), problem_.settings.beta);
    if (problem_.vocabulary.controls().empty() && !beats_always_true(overall)) clauses.clear();
    list_causes(problem_, clauses, result);
    result.stopped = why_stopped(clauses);
    return result;
  }

 private:
  Clauses search() {
    verbose(problem_.context, "learning from {} events, with {} windows and a penalty of {:.3g}",
            count_events(problem_.target), horizon_ == ir::kUnbounded ? "all" : "short", penalty_);
    Clauses clauses =
        learn_rules(problem_, control_, {penalty_, count_events(problem_.target)}, horizon_);
    finish(clauses);
    return clauses;
  }

  /// With exact thresholds, a term that only patched a coarse one has nothing left to do.
  void finish(Clauses& clauses) {
    refit(problem_, clauses);
    prune(problem_, problem_.target, per_events(penalty_, problem_.target), clauses);
  }

  bool leads(const Clauses& these, const Clauses& those, const Target& on, double lead) {
    return objective(problem_, on, 0, these) >
           objective(problem_, on, 0, those) + per_events(lead, on);
  }

  /// Long windows can single out the stretches of a log in which its events happen to lie, so they
  /// are allowed only where they clearly do better.
  Clauses choose_horizon(const Holdout& holdout) {
    const auto trial = [&] {
      return on_part(problem_, holdout.training, [&] { return search(); });
    };
    Clauses near = trial();
    const ir::SearchSettings& settings = problem_.settings;
    const bool reaches_further = settings.times.back() > kTuning.short_horizon ||
                                 std::ranges::any_of(settings.rates, [](std::int64_t lag) {
                                   return lag > kTuning.short_horizon / 2;
                                 });
    if (!reaches_further) return near;
    horizon_ = ir::kUnbounded;
    Clauses far = trial();
    if (leads(far, near, holdout.held_back, kTuning.clear_lead)) return far;
    verbose(problem_.context, "dropped long windows: they have no clear lead on held-back steps");
    horizon_ = kTuning.short_horizon;
    return near;
  }

  /// Raises the penalty of a term if what is left at a higher one does better on the held-back
  /// steps.
  Clauses choose_penalty(const Holdout& holdout, const Clauses& trial) {
    Clauses best = trial;
    for (const double rise : kTuning.penalty_rises) {
      const double penalty = rise * kTuning.penalty;
      Clauses fewer = trial;
      prune(problem_, holdout.training, per_events(penalty, holdout.training), fewer);
      if (!leads(fewer, best, holdout.held_back, kTuning.slight_lead)) continue;
      best = std::move(fewer);
      penalty_ = penalty;
    }
    return best;
  }

  /// The trial's causes, fitted to all steps, unless a search of all steps finds better ones.
  Clauses reconsider(Clauses trial) {
    finish(trial);
    Clauses fresh = search();
    const double penalty = per_events(penalty_, problem_.target);
    const bool is_better = objective(problem_, problem_.target, penalty, fresh) >
                           objective(problem_, problem_.target, penalty, trial);
    verbose(problem_.context, "kept the causes of {}, which score higher",
            is_better ? "all steps" : "the trial");
    return is_better ? fresh : trial;
  }

  std::string why_stopped(const Clauses& clauses) const {
    if (control_.cut_short()) return control_.reason();
    if (std::ssize(clauses) == problem_.settings.max_causes)
      return "the limit on causes was reached";
    return fmt::format("no {}cause gains more than chance would",
                       clauses.empty() ? "" : "further ");
  }

  Problem& problem_;
  SearchControl& control_;
  double penalty_ = kTuning.penalty;
  std::int64_t horizon_ = kTuning.short_horizon;
};

}  // namespace

Causes validate(Problem& problem, const std::function<Causes()>& search) {
  Causes result;
  const std::optional<Holdout> holdout = hold_back_or_warn(problem, result);
  const Causes found = on_part(problem, holdout ? holdout->training : problem.target, search);
  result.exhaustive = found.exhaustive;
  result.stopped = found.stopped;
  Clauses clauses;
  for (const Cause& cause : found.causes) clauses.push_back(problem.take_apart(cause.formula));
  if (holdout) {
    prune(problem, holdout->held_back, 0, clauses);
    if (clauses.size() < found.causes.size() && found.exhaustive) {
      result.stopped =
          fmt::format("no {}cause helps on the held-back steps", clauses.empty() ? "" : "further ");
    }
    record_trial(problem, *holdout, clauses, result);
  }
  refit(problem, clauses);
  list_causes(problem, clauses, result);
  return result;
}

Causes learn_and_validate(Problem& problem, SearchControl& control) {
  return Learner(problem, control).run();
}

}  // namespace forestl::mining::learn

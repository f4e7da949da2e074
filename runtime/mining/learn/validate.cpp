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
#include "runtime/mining/learn/screen.hpp"
#include "runtime/mining/learn/simplify.hpp"
#include "runtime/mining/learn/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

using Clauses = std::vector<ir::Clause>;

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
  result.validation = {scorecard(problem.dataset, holdout.training, covered, beta),
                       scorecard(problem.dataset, holdout.held_back, covered, beta)};
  const auto& [training, held_back] = *result.validation;
  if (auto warning = overfitting_warning(training, held_back, "the held-back steps")) {
    result.warnings.push_back(std::move(*warning));
  } else if (!is_significant(holdout.held_back, covered, beta)) {
    result.warnings.push_back(
        fmt::format("the result may be chance: causes that hold at other steps can score {:.3f} "
                    "on the held-back steps too",
                    held_back.f_beta()));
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
}

class Learner {
 public:
  Learner(Problem& problem, SearchControl& control) : problem_(problem), control_(control) {}

  Causes run() {
    Causes result{.exhaustive = false};
    const std::optional<Holdout> holdout = hold_back_or_warn(problem_, result);
    const std::optional<Holdout> spread =
        hold_back_throughout(problem_.dataset, problem_.target, problem_.settings.validation);
    Clauses clauses;
    if (const std::optional<Holdout>& tuning = spread ? spread : holdout) {
      clauses = choose_penalty(*tuning, choose_features(*tuning, choose_horizon(*tuning)));
      if (holdout) record_trial(problem_, *holdout, spread ? trial(*holdout, {}) : clauses, result);
      if (!is_informative(score_on(tuning->held_back, clauses))) {
        // Only what is very clear on all steps is still worth showing, with the warning.
        verbose(problem_.context, "dropped the trial: `true` does as well on held-back steps");
        clauses.clear();
        penalty_ = std::max(penalty_, kTuning.penalty_rise_on_failure * kTuning.penalty);
      }
      clauses = reconsider(std::move(clauses));
      drop_unearned(tuning->held_back, clauses);
    } else {
      horizon_ = ir::kUnbounded;
      clauses = search(scope_beside({}));
    }
    const Score overall = score_on(problem_.target, clauses);
    // From here the plain F-score cannot lead to a vague rule, as that would score less.
    if (beats_always_true(overall)) refit(problem_, {problem_.settings.beta}, clauses);
    // A cause that names a control may be of use though it explains only a small part.
    if (problem_.vocabulary.controls().empty() && !is_informative(overall)) clauses.clear();
    for (ir::Clause& clause : clauses) group_by_step(problem_.context.graph, clause);
    list_causes(problem_, clauses, result);
    result.stopped = why_stopped(clauses);
    return result;
  }

 private:
  Measure measure() const { return {problem_.settings.beta, true}; }

  /// Chance moves a score less, the more events there are.
  double per_events(double quality, const Target& target) const {
    return quality / std::sqrt(static_cast<double>(count_evidence(problem_.dataset, target)));
  }

  Objective objective(const Target& target, double penalty) const {
    return {target, measure(), per_events(penalty, target)};
  }

  Score score_on(const Target& target, const Clauses& clauses) {
    return score(target, problem_.covered_by(clauses), problem_.settings.beta);
  }

  /// Derived features are proposed for what they could add to the `earlier` clauses.
  Scope scope_beside(const Clauses& earlier) {
    Scope scope{{penalty_, count_evidence(problem_.dataset, problem_.target)}, horizon_};
    if (derives_) scope.proposed = screen_features(problem_, control_, scope, earlier);
    return scope;
  }

  Clauses search(const Scope& scope, double share_of_beam = 1) {
    verbose(problem_.context, "learning from {} events, with {} windows and a penalty of {:.3g}",
            scope.penalty.events, horizon_ == ir::kUnbounded ? "all" : "short", penalty_);
    const double width = std::ceil(share_of_beam * static_cast<double>(problem_.settings.beam));
    Clauses clauses = learn_rules(problem_, control_, scope, static_cast<std::size_t>(width));
    finish(clauses);
    return clauses;
  }

  Clauses trial(const Holdout& holdout, const Clauses& earlier) {
    return on_part(problem_, holdout.training,
                   [&] { return search(scope_beside(earlier), kTuning.beam_of_a_trial); });
  }

  /// With exact thresholds, a term that only patched a coarse one has nothing left to do.
  void finish(Clauses& clauses) {
    const Objective overall = objective(problem_.target, penalty_);
    refit(problem_, measure(), clauses);
    if (!control_.expired()) simplify(problem_, overall, clauses);
    prune(problem_, overall, clauses);
  }

  bool leads(const Clauses& these, const Clauses& those, const Target& on, double lead) {
    const double own = objective(on, 0).of(problem_, these);
    const double other = objective(on, 0).of(problem_, those);
    verbose(problem_.context, "on held-back steps the quality is {:.4f} against {:.4f}", own,
            other);
    return own > other + per_events(lead, on);
  }

  /// Long windows can single out the stretches of a log in which its events happen to lie, so they
  /// are allowed only where they clearly do better.
  Clauses choose_horizon(const Holdout& holdout) {
    Clauses near = trial(holdout, {});
    const ir::SearchSettings& settings = problem_.settings;
    const bool reaches_further = settings.times.back() > kTuning.short_horizon ||
                                 std::ranges::any_of(settings.rates, [](std::int64_t lag) {
                                   return lag > kTuning.short_horizon / 2;
                                 });
    if (!reaches_further || is_flawless(holdout, near)) return near;
    horizon_ = ir::kUnbounded;
    Clauses far = trial(holdout, {});
    if (leads(far, near, holdout.held_back, kTuning.clear_lead)) return far;
    verbose(problem_.context, "dropped long windows: they have no clear lead on held-back steps");
    horizon_ = kTuning.short_horizon;
    return near;
  }

  /// Then no other trial can lead.
  bool is_flawless(const Holdout& holdout, const Clauses& clauses) {
    const Score later = score_on(holdout.held_back, clauses);
    return later.fp + later.fn == 0;
  }

  /// Derived features stay if the causes with them do better on the held-back steps.
  Clauses choose_features(const Holdout& holdout, Clauses plain) {
    if (problem_.settings.derive != true || is_flawless(holdout, plain)) return plain;
    derives_ = true;
    Clauses derived = trial(holdout, plain);
    if (!proposed_in(problem_.vocabulary, derived).empty() &&
        leads(derived, plain, holdout.held_back, kTuning.lead_of_features)) {
      return derived;
    }
    verbose(problem_.context, "dropped derived features: they have no lead on held-back steps");
    derives_ = false;
    return plain;
  }

  /// Raises the penalty of a term if what is left at a higher one does better on the held-back
  /// steps.
  Clauses choose_penalty(const Holdout& holdout, const Clauses& trial) {
    Clauses best = trial;
    for (const double rise : kTuning.penalty_rises) {
      const double penalty = rise * kTuning.penalty;
      Clauses fewer = trial;
      prune(problem_, objective(holdout.training, penalty), fewer);
      if (!leads(fewer, best, holdout.held_back, kTuning.slight_lead)) continue;
      best = std::move(fewer);
      penalty_ = penalty;
    }
    return best;
  }

  /// The trial's causes, fitted to all steps, unless a search of all steps finds better ones.
  Clauses reconsider(Clauses trial) {
    finish(trial);
    Scope scope = scope_beside(trial);
    Clauses best = better_of(std::move(trial), search(scope), "a search of all steps");
    // A fitted line can stand in for several plainer causes, and then leaves none of them its gain.
    const auto is_fitted = [](const Feature& one) { return one.price >= kTuning.price_of_fit; };
    const std::vector<Feature> used = proposed_in(problem_.vocabulary, best);
    if (std::ranges::none_of(used, is_fitted)) return best;
    scope.proposed.insert(scope.proposed.end(), used.begin(), used.end());
    std::erase_if(scope.proposed, is_fitted);
    return better_of(std::move(best), search(scope), "a search without fitted features");
  }

  Clauses better_of(Clauses earlier, Clauses fresh, std::string_view source) {
    const Objective overall = objective(problem_.target, penalty_);
    const bool is_better = overall.of(problem_, fresh) > overall.of(problem_, earlier);
    verbose(problem_.context, "{} the causes of {}", is_better ? "kept" : "dropped", source);
    return is_better ? std::move(fresh) : std::move(earlier);
  }

  /// A plain term goes if it clearly harms the held-back steps, and a derived one unless it helps.
  void drop_unearned(const Target& held_back, Clauses& clauses) {
    Objective earning = objective(held_back, -kTuning.clear_lead);
    earning.penalty_of_proposed = 0;
    prune(problem_, earning, clauses);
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
  bool derives_ = false;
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
    prune(problem, {holdout->held_back, {problem.settings.beta}}, clauses);
    if (clauses.size() < found.causes.size() && found.exhaustive) {
      result.stopped =
          fmt::format("no {}cause helps on the held-back steps", clauses.empty() ? "" : "further ");
    }
    record_trial(problem, *holdout, clauses, result);
  }
  refit(problem, {problem.settings.beta}, clauses);
  list_causes(problem, clauses, result);
  return result;
}

Causes learn_and_validate(Problem& problem, SearchControl& control) {
  return Learner(problem, control).run();
}

}  // namespace forestl::mining::learn

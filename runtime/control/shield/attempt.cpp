#include "runtime/control/shield/attempt.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/control/attack/script.hpp"
#include "runtime/control/shield/polish.hpp"
#include "runtime/control/shield/repair.hpp"
#include "runtime/control/shield/search.hpp"
#include "runtime/control/shield/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

constexpr int kMostPolishes = 8;
/// Of a user's limit, what the search may take; the rest is for making sure of its result.
constexpr double kShareOfLimit = 0.6;

class Attempter {
 public:
  Attempter(Context& context, const Layout& layout, Budget& budget, Certifier& certifier,
            const Attempt& attempt)
      : context_(context),
        layout_(layout),
        problem_(layout.problem()),
        budget_(budget),
        certifier_(certifier),
        attempt_(attempt),
        full_attack_(layout.effort().attack_steps),
        runner_(context, budget, problem_.system, layout.loop(problem_.system), ir::kInfinity,
                layout.groups(), layout.table_features()) {}

  std::optional<CauseList> run() {
    const bool has_bar = attempt_.bar > -ir::kInfinity;
    const Layout untied = layout_.untied();
    for (const Goal goal : {Goal::AnyNoise, Goal::NaturalNoise, Goal::FewViolations}) {
      if (!is_worth_trying(goal)) continue;
      // The sites of a family may be less alike than their names.
      for (const Layout* layout : {&layout_, &untied}) {
        if (layout == &untied && (!layout_.is_tied() || has_bar)) break;
        Trials trials(*layout, runner_, goal,
                      derive_seed(attempt_.seed, "goal", static_cast<std::size_t>(goal)));
        const std::optional<Shield> shield = search(trials, watcher());
        if (!shield) continue;
        if (layout->is_tied() && goal != Goal::FewViolations &&
            are_independent(context_.graph, problem_.system, layout->groups())) {
          Trials apart(untied, runner_, goal, trials.random().bits());
          const Shield loosened = loosen(apart, layout->expand(*shield));
          if (has_bar && certifier_.merit(untied.causes(loosened)) <= attempt_.bar) return {};
          return finish(apart, loosened);
        }
        if (has_bar && certifier_.merit(layout->causes(*shield)) <= attempt_.bar) return {};
        return finish(trials, *shield);
      }
      // An earlier attempt has met this goal.
      if (has_bar) break;
    }
    return {};
  }

 private:
  bool is_worth_trying(Goal goal) const {
    if (goal == Goal::FewViolations) return true;
    if (problem_.target > 0) return false;
    return goal == Goal::AnyNoise ? attempt_.may_be_safe : !problem_.system.noises.empty();
  }

  Watcher watcher() {
    const double most = kTuning.search_per_attack * static_cast<double>(full_attack_);
    const auto end =
        budget_.steps() + static_cast<std::int64_t>(std::max(most, kTuning.least_search));
    return {[this](const CauseList& causes, double freedom, bool holds) {
              Standing& standing = attempt_.standing;
              // The search for each goal starts from nothing again.
              if (!holds && (standing.holds || causes == layout_.direct())) return;
              standing.causes = causes;
              standing.freedom = freedom;
              standing.holds = holds;
            },
            [this, end](const Trials& trials) {
              if (!trials.last_counterexample().empty()) {
                attempt_.standing.last_counterexample = trials.last_counterexample();
              }
              attempt_.report();
              return budget_.steps() < end &&
                     (!attempt_.standing.holds || budget_.share_spent() < kShareOfLimit);
            }};
  }

  std::int64_t attack_of(double share) const { return affordable_attack(layout_, budget_, share); }

  /// A larger plant gets a smaller attack, and so needs more.
  double usual_margin() const {
    return kTuning.margin_price * attempt_.caution * std::sqrt(layout_.effort().weight);
  }

  /// A proof needs no margin, so the first try has none.
  CauseList finish(Trials& trials, Shield shield) {
    const Layout& layout = trials.layout();
    const Survey survey = trials.survey(shield);
    if (trials.goal() == Goal::FewViolations) {
      return layout.causes(
          round_thresholds(trials, survey, round_coefficients(trials, survey, shield, 0), 0));
    }
    const std::int64_t brief = attack_of(kTuning.brief_attack);

    shield = round_coefficients(trials, survey, shield, brief);
    double margin = 0;
    for (int number = 0; number < kMostPolishes; ++number) {
      attempt_.report();
      Shield polished = margin > 0 ? add_margin(trials, survey, shield, margin) : shield;
      polished = round_thresholds(trials, survey, polished, brief, margin > 0);
      const CauseList causes = layout.causes(polished);
      verbose(context_, "rounded to {}", context_.graph.any_of(causes));
      const Verification* verdict = nullptr;
      if (trials.goal() != Goal::AnyNoise) {
        if (margin > 0 && trials.withstands(polished, attack_of(1))) return causes;
      } else if (margin == 0) {
        verdict = &certifier_.prove(causes);
      } else if (trials.withstands(polished, attack_of(1))) {
        verdict = &certifier_.certify(causes);
      }
      if (verdict != nullptr) {
        verbose(context_, "it is {}", basis(*verdict));
        if (verdict->safe() || (margin > 0 && !verdict->counterexample)) return causes;
        if (verdict->counterexample) {
          trials.keep(script_of(runner_, *verdict->counterexample));
          attempt_.standing.last_counterexample = basis(*verdict);
        }
      }
      const bool is_undecided = margin == 0 && (verdict == nullptr || !verdict->counterexample);
      if (!is_undecided) shield = mended(trials, survey, shield, number);
      if (is_undecided || number > 1) margin = std::max(margin, usual_margin());
    }
    // Each attack found a rarer run. The last shield is still a better answer than a weaker goal's.
    return layout.causes(round_thresholds(
        trials, survey, add_margin(trials, survey, shield, 2 * usual_margin()), brief));
  }

  /// The rounding may have been at fault, and then `shield` still passes.
  Shield mended(Trials& trials, const Survey& survey, Shield shield, int number) {
    const auto passes = [&](const Shield& some) {
      return trials.score(some, trials.suite(3)).failure == 0;
    };
    if (passes(shield)) {
      return number < 2 ? shield : add_margin(trials, survey, shield, kTuning.margin_price);
    }
    if (const std::optional<Shield> tighter =
            tighten(trials, survey, shield, kTuning.least_tightening * (number + 1))) {
      shield = *tighter;
    } else if (const std::optional<Shield> other = mend(trials, shield, watcher())) {
      shield = round_coefficients(trials, survey, *other, attack_of(kTuning.brief_attack));
    }
    repair(trials, survey, shield, attack_of(kTuning.record_attack));
    return shield;
  }

  Context& context_;
  const Layout& layout_;
  const Problem& problem_;
  Budget& budget_;
  Certifier& certifier_;
  const Attempt& attempt_;
  std::int64_t full_attack_;
  Runner runner_;
};

}  // namespace

std::optional<CauseList> make_attempt(Context& context, const Layout& layout, Budget& budget,
                                      Certifier& certifier, const Attempt& attempt) {
  return Attempter(context, layout, budget, certifier, attempt).run();
}

}  // namespace forestl::control

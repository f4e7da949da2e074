#include "runtime/control/shield/attempt.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "runtime/control/attack/script.hpp"
#include "runtime/control/shield/polish.hpp"
#include "runtime/control/shield/repair.hpp"
#include "runtime/control/shield/search.hpp"
#include "runtime/control/shield/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

constexpr int kMostPolishes = 8;
/// Of the first margin: what is added each time that a shield is broken in spite of it.
constexpr double kFurtherMargin = 0.4;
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
        runner_(context, budget, problem_.system, layout.loop(problem_.system), ir::kInfinity,
                layout.groups(), layout.table_features()) {}

  std::optional<CauseList> run() {
    const Layout untied = layout_.untied();
    for (const Goal goal : {Goal::AnyNoise, Goal::NaturalNoise, Goal::FewViolations}) {
      if (!is_worth_trying(goal)) continue;
      // The sites of a family may be less alike than their names.
      for (const Layout* layout : {&layout_, &untied}) {
        if (layout == &untied && (!layout_.is_tied() || has_bar())) break;
        Trials trials(*layout, runner_, goal,
                      derive_seed(attempt_.seed, "goal", static_cast<std::size_t>(goal)));
        const std::optional<Shield> shield = search(trials, watcher());
        if (!shield) continue;
        if (layout->is_tied() && goal != Goal::FewViolations &&
            are_independent(context_.graph, problem_.system, layout->groups())) {
          Trials apart(untied, runner_, goal, trials.random().bits());
          return finish_if_promising(apart, loosen(apart, layout->expand(*shield)));
        }
        return finish_if_promising(trials, *shield);
      }
      // An earlier attempt has met this goal.
      if (has_bar()) break;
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
    const double most =
        kTuning.search_per_attack * static_cast<double>(layout_.effort().attack_steps);
    const auto steps = static_cast<std::int64_t>(std::max(most, kTuning.least_search));
    return {[this](const CauseList& causes, double freedom, bool holds) {
              Standing& standing = attempt_.standing;
              // The search for each goal starts from nothing again.
              if (!holds && (standing.holds || causes == layout_.direct())) return;
              standing.causes = causes;
              standing.freedom = freedom;
              standing.holds = holds;
            },
            [this, steps, first = budget_.steps()](const Trials& trials) {
              if (!trials.last_counterexample().empty()) {
                attempt_.standing.last_counterexample = trials.last_counterexample();
              }
              attempt_.report();
              const std::int64_t spent = budget_.steps() - first;
              if (attempt_.standing.holds)
                return spent < steps && budget_.share_spent() < kShareOfLimit;
              // A first shield is worth more than a freer one.
              return spent <
                     (trials.goal() == Goal::AnyNoise ? kTuning.longer_for_first : 1) * steps;
            }};
  }

  std::int64_t attack_of(double share) const { return affordable_attack(layout_, budget_, share); }

  bool has_bar() const { return attempt_.bar > -ir::kInfinity; }

  std::optional<CauseList> finish_if_promising(Trials& trials, const Shield& shield) {
    if (has_bar() && certifier_.merit(trials.layout().causes(shield)) <= attempt_.bar) return {};
    return finish(trials, shield);
  }

  /// Rounds `shield`, and mends it until it is proved; or else until it withstands an attack both
  /// without a margin and with one.
  CauseList finish(Trials& trials, Shield shield) {
    const Layout& layout = trials.layout();
    const Survey survey = trials.survey(shield);
    if (trials.goal() == Goal::FewViolations) {
      return layout.causes(
          round_thresholds(trials, survey, round_coefficients(trials, survey, shield, 0), 0));
    }
    const std::int64_t brief = attack_of(kTuning.brief_attack);
    shield = round_coefficients(trials, survey,
                                without_idle_conditions(trials, survey, shield, brief), brief);
    const double boldness = layout.effort().margin / kTuning.margin_price;
    double margins = 1;
    bool may_be_proved = trials.goal() == Goal::AnyNoise;
    for (int number = 0; number < kMostPolishes; ++number) {
      attempt_.report();
      if (may_be_proved) {
        const CauseList causes =
            layout.causes(round_thresholds(trials, survey, shield, brief, false));
        const Verification& proof = certifier_.prove(causes);
        learn(trials, causes, proof);
        if (proof.safe()) return causes;
        may_be_proved = proof.counterexample.has_value();
      }
      if (!may_be_proved) {
        shield = with_borders(trials, survey, shield, brief);
        // A shield that only just withstands one attack falls to every second one.
        if (repair(trials, survey, shield, attack_of(1), boldness)) {
          shield = with_margin(trials, survey, with_borders(trials, survey, shield, brief),
                               std::exchange(margins, kFurtherMargin));
          if (is_unbroken(trials, shield)) return layout.causes(shield);
        } else {
          trials.forget_borders();
        }
      }
      shield = mended(trials, survey, shield, number);
    }
    // Each attack found a rarer run. The last shield is still a better answer than a weaker goal's.
    return layout.causes(with_margin(trials, survey, shield, 1));
  }

  bool is_unbroken(Trials& trials, const Shield& shield) {
    if (trials.goal() != Goal::AnyNoise) return trials.withstands(shield, attack_of(1));
    const CauseList causes = trials.layout().causes(shield);
    const Verification& verdict = certifier_.certify(causes);
    learn(trials, causes, verdict);
    return !verdict.counterexample;
  }

  void learn(Trials& trials, const CauseList& causes, const Verification& verdict) {
    verbose(context_, "rounded to {}, which is {}", context_.graph.any_of(causes), basis(verdict));
    if (!verdict.counterexample) return;
    trials.keep(script_of(runner_, *verdict.counterexample));
    attempt_.standing.last_counterexample = basis(verdict);
  }

  Shield with_margin(Trials& trials, const Survey& survey, const Shield& shield, double times) {
    const double freedom = times * attempt_.caution * layout_.effort().margin;
    const std::int64_t brief = attack_of(kTuning.brief_attack);
    // A margin that costs nothing can take a threshold past all that the plant reaches.
    const Shield wider =
        without_idle_conditions(trials, survey, add_margin(trials, survey, shield, freedom), brief);
    return round_thresholds(trials, survey, wider, brief);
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
  Runner runner_;
};

}  // namespace

std::optional<CauseList> make_attempt(Context& context, const Layout& layout, Budget& budget,
                                      Certifier& certifier, const Attempt& attempt) {
  return Attempter(context, layout, budget, certifier, attempt).run();
}

}  // namespace forestl::control

#include "runtime/control/shield/search.hpp"

#include <algorithm>
#include <array>

#include "runtime/control/shield/polish.hpp"
#include "runtime/control/shield/repair.hpp"
#include "runtime/control/shield/tune.hpp"
#include "runtime/control/shield/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::control {
namespace {

/// Where a plant can fail in several ways, no one rule pays for the freedom that it takes. So while
/// none does, failures get dearer by this factor, and the rule that costs least pays first.
constexpr double kUrgencyStep = 1.7;
constexpr double kMostUrgency = 30;
constexpr std::size_t kIdleBeforeDrop = 4;
/// Below this price of failures, an attack and its repairs are the quicker way on.
constexpr double kNearlySafe = 0.03;

constexpr double kFarFromSafe = 0.3;
/// A variant that is further behind than this will not catch up by more tuning.
constexpr double kWithinReach = 0.04;

class Search {
 public:
  Search(Trials& trials, const Watcher& watcher)
      : trials_(trials), layout_(trials.layout()), watcher_(watcher) {}

  std::optional<Shield> run() {
    constexpr std::array kMoves{Move::Narrow, Move::Split, Move::Widen,  Move::Mirror,
                                Move::Grow,   Move::Split, Move::Narrow, Move::Grow};
    if (trials_.goal() == Goal::FewViolations) return lower_rate();
    const std::size_t patience = trials_.scaled(kTuning.patience, 4);
    look();
    for (std::size_t tries = 0; !has_best_; ++tries) {
      if (!make_safe(patience)) return {};
      if (holds_against(kTuning.record_attack) || tries == patience) keep_if_best();
    }
    // Where rounds are cheap, more of them may be idle.
    const std::int64_t spare = kTuning.idle_per_attack * layout_.effort().attack_steps;
    const Budget& budget = trials_.runner().budget();
    std::int64_t last_gain = budget.steps();
    for (std::size_t round = 0, idle = 0; !best_.empty() && watcher_.goes_on(trials_); ++round) {
      if (idle >= 4 * patience || (idle >= patience && budget.steps() > last_gain + spare)) break;
      const Move move = kMoves.at(round % kMoves.size());
      ++idle;
      if ((move == Move::Grow ? regrow() : step(move) && make_safe(1)) && keep_if_best()) {
        idle = 0;
        last_gain = budget.steps();
      }
      current_ = best_;
      look();
    }
    return best_;
  }

  std::optional<Shield> mend(Shield shield) {
    current_ = std::move(shield);
    has_best_ = true;
    look();
    return make_safe(kIdleBeforeDrop - 1) ? std::optional(current_) : std::nullopt;
  }

 private:
  Context& context() const { return trials_.runner().context(); }

  void look() {
    trials_.fit_suites_to(current_);
    survey_ = trials_.survey(current_);
  }

  void tell(std::string_view what, const Score& score) {
    if (!context().show_search) return;
    CauseList causes;
    for (const Rule& rule : with_digits(layout_, survey_, current_, kWorkingDigits)) {
      causes.push_back(cause_of(context().graph, rule, layout_.features(), layout_.controls()));
    }
    verbose(context(), "{} {}: freedom {:.3f}, merit {:.3f}, after {} steps", what,
            context().graph.any_of(causes), score.freedom, score.merit,
            trials_.runner().budget().steps());
  }

  /// Repairs the current shield under a `share` of a full attack.
  bool holds_against(double share) {
    const bool holds = repair(trials_, survey_, current_,
                              affordable_attack(layout_, trials_.runner().budget(), share));
    look();
    return holds;
  }

  /// Changes the current shield until it withstands an attack, or `patience` rounds bring nothing.
  /// It gives up on one that is already less free than `floor`.
  bool make_safe(std::size_t patience, double floor = 0) {
    constexpr std::array kMoves{Move::Grow,   Move::Grow, Move::Grow,
                                Move::Narrow, Move::Grow, Move::Widen};

    bool is_safe = false;
    for (std::size_t round = 0, idle = 0; !is_safe; ++round) {
      const Score score = trials_.score(current_, trials_.suite(4));
      tell("proposed", score);
      if (score.freedom < floor) break;
      if (!has_best_)
        watcher_.improved(layout_.causes(with_digits(layout_, survey_, current_, kWorkingDigits)),
                          score.freedom, false);
      if (score.failure < kTuning.flaw_price + trials_.urgency * kNearlySafe) {
        is_safe = holds_against(kTuning.brief_attack);
        if (is_safe) break;
      } else if (score.failure < trials_.urgency * kFarFromSafe) {
        // A small suite would seldom show so rare a failure by itself.
        trials_.withstands(
            current_, affordable_attack(layout_, trials_.runner().budget(), kTuning.brief_attack));
        look();
      }
      if (idle >= patience || round >= 4 * patience || !watcher_.goes_on(trials_)) break;
      const Shield before = current_;
      step(current_.empty() ? Move::Grow : kMoves.at(round % kMoves.size()));
      const std::vector<Score> scores =
          trials_.score(std::array{current_, before}, trials_.suite(4));
      const bool gains = scores[0].failure < 0.97 * scores[1].failure;
      idle = gains ? 0 : idle + 1;
      if (!gains) trials_.urgency = std::min(trials_.urgency * kUrgencyStep, kMostUrgency);
      if (idle > 0 && idle % kIdleBeforeDrop == 0 && current_.size() > 1) {
        // Some rule is in the way.
        current_.erase(current_.begin() +
                       static_cast<std::ptrdiff_t>(trials_.random().below(current_.size())));
        look();
      }
    }
    trials_.urgency = 1;
    return is_safe;
  }

  /// Does without a rule or two, which may have been the wrong ones to start with. Those that take
  /// the most freedom are the likeliest.
  bool regrow() {
    const Suite suite = trials_.suite(2);
    const double freedom = trials_.score(current_, suite).freedom;
    for (int count = trials_.random().chance(0.3) ? 2 : 1; count > 0 && !current_.empty();
         --count) {
      std::vector<Shield> fewer(current_.size(), current_);
      for (std::size_t i = 0; i < fewer.size(); ++i)
        fewer[i].erase(fewer[i].begin() + static_cast<std::ptrdiff_t>(i));
      std::vector<double> odds;
      for (const Score& score : trials_.score(fewer, suite)) {
        odds.push_back((std::max(score.freedom - freedom, 0.0) + 0.02) *
                       trials_.random().log_uniform(0.1, 1));
      }
      current_ = fewer[static_cast<std::size_t>(std::ranges::max_element(odds) - odds.begin())];
    }
    look();
    trials_.urgency = trials_.random().log_uniform(1, 4);
    return make_safe(2, freedom - kTuning.most_regress);
  }

  Shield lower_rate() {
    constexpr std::array kMoves{Move::Grow, Move::Grow,   Move::Widen,
                                Move::Grow, Move::Narrow, Move::Split};
    look();
    const std::size_t patience = trials_.scaled(kTuning.patience, 4);
    for (std::size_t round = 0, idle = 0; idle < patience && watcher_.goes_on(trials_); ++round) {
      const Shield before = current_;
      ++idle;
      if (!step(current_.empty() ? Move::Grow : kMoves.at(round % kMoves.size()))) continue;
      current_ = with_digits(layout_, survey_, current_, kWorkingDigits);
      const std::vector<Score> scores =
          trials_.score(std::array{current_, before}, trials_.suite(8));
      if (scores[0].merit > scores[1].merit + 3 * kTuning.least_gain) idle = 0;
      tell("kept", scores[0]);
      watcher_.improved(layout_.causes(current_), scores[0].freedom, false);
    }
    return current_;
  }

  /// Gives whether the current shield has changed.
  bool step(Move move) {
    Shield candidate = best_of(move);
    const std::vector<Score> scores =
        trials_.score(std::array{candidate, current_}, trials_.suite(3));
    if (scores[0].merit > scores[1].merit - kWithinReach) {
      const Survey survey = trials_.survey(candidate);
      // Fine numbers are wasted on a shield that is far from safe.
      if (scores[0].failure < kFarFromSafe * trials_.urgency) {
        candidate = tune(trials_, survey, {candidate}, {generations(1), 2});
      }
      candidate = pruned(candidate, survey);
    }
    if (candidate == current_ || !trials_.is_better(candidate, current_)) {
      verbose(context(), "rejected the best variant: it is no better");
      return false;
    }
    current_ = std::move(candidate);
    look();
    return true;
  }

  std::size_t generations(std::size_t divisor) const {
    return trials_.scaled(kTuning.generations / divisor, 4);
  }

  std::vector<Variant> variants_for(const Shield& shield, const Survey& survey, Move move) {
    return variants_of(layout_, shield, survey, move, trials_.scaled(kTuning.variants, 40),
                       trials_.random());
  }

  std::vector<std::size_t> race(const std::vector<Variant>& variants, std::size_t count) {
    std::vector<Shield> shields;
    for (const Variant& variant : variants) shields.push_back(variant.shield);
    return trials_.race(shields, count);
  }

  /// A variant shows its worth only once it is tuned, so a few are.
  Shield best_of(Move move) {
    std::vector<Shield> tuned;
    for (std::size_t count = trials_.scaled(kTuning.finalists, 1); count > 0; --count) {
      trials_.fit_suites_to(current_);
      const std::vector<Variant> variants = variants_for(current_, survey_, move);
      for (const std::size_t i : race(variants, 1)) {
        tuned.push_back(
            tune(trials_, trials_.survey(variants[i].shield), variants[i], {generations(2), 1}));
      }
    }
    return tuned.empty() ? current_ : tuned[trials_.race(tuned, 1).front()];
  }

  Shield pruned(Shield shield, const Survey& survey) {
    while (true) {
      const std::vector<Variant> variants = variants_for(shield, survey, Move::Prune);
      if (variants.empty()) return shield;
      const Variant& best = variants[race(variants, 1).front()];
      Shield shorter = best.shield;
      if (!trials_.is_better(shorter, shield)) {
        shorter = tune(trials_, survey, {shorter}, {generations(3), 1});
        if (!trials_.is_better(shorter, shield)) return shield;
      }
      shield = std::move(shorter);
    }
  }

  /// For a current shield that is safe. Gives whether it is clearly the best.
  bool keep_if_best() {
    // Else the search would drift to the shields whose holes a brief attack misses.
    if (has_best_ && !(trials_.is_better(current_, best_) && holds_against(kTuning.record_attack)))
      return false;
    const std::vector<Score> scores = trials_.score(std::array{current_, best_}, trials_.suite(12));
    const double gain = has_best_ ? scores[0].merit - scores[1].merit : ir::kInfinity;
    tell(gain > 0 ? "kept" : "passed over", scores[0]);
    if (gain <= 0) return false;
    best_ = current_;
    has_best_ = true;
    watcher_.improved(layout_.causes(best_), scores[0].freedom, true);
    // A new counterexample lowers the merit of the old best, and mending that is no gain.
    const bool is_record = scores[0].merit > record_ + kTuning.least_gain;
    record_ = std::max(record_, scores[0].merit);
    return is_record;
  }

  Trials& trials_;
  const Layout& layout_;
  const Watcher& watcher_;
  Shield current_;
  Survey survey_;  ///< Of `current_`.
  Shield best_;
  bool has_best_ = false;
  double record_ = -ir::kInfinity;
};

}  // namespace

std::optional<Shield> search(Trials& trials, const Watcher& watcher) {
  const Stopwatch stopwatch(trials.runner().context(), "search");
  return Search(trials, watcher).run();
}

std::optional<Shield> mend(Trials& trials, Shield shield, const Watcher& watcher) {
  const Stopwatch stopwatch(trials.runner().context(), "search");
  return Search(trials, watcher).mend(std::move(shield));
}

}  // namespace forestl::control

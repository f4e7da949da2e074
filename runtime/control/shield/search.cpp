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

constexpr int kWorkingDigits = 4;

class Search {
 public:
  Search(Trials& trials, Shield start, const Watcher& watcher)
      : trials_(trials), layout_(trials.layout()), watcher_(watcher), current_(std::move(start)) {}

  std::optional<Shield> run() {
    const std::size_t patience = trials_.scaled(kTuning.patience, 4);
    survey_ = trials_.survey(current_);
    consider();
    for (std::size_t round = 0, idle = 0; idle < patience && watcher_.goes_on(trials_); ++round) {
      if (best_ && best_->empty() && trials_.goal() != Goal::FewViolations) break;
      const Shield before = best_.value_or(current_);
      const bool had_best = best_.has_value();
      step(round);
      consider();
      const std::vector<Score> scores =
          trials_.score(std::array{best_.value_or(current_), before}, trials_.suite(8));
      const double least = kTuning.least_gain * (best_ ? 1 : 3);
      idle =
          had_best != best_.has_value() || scores[0].merit > scores[1].merit + least ? 0 : idle + 1;
    }
    return best_;
  }

 private:
  Context& context() const { return trials_.runner().context(); }

  void step(std::size_t round) {
    constexpr std::array kWhileFailing{Move::Grow, Move::Grow, Move::Widen, Move::Grow,
                                       Move::Narrow};
    constexpr std::array kWhileSafe{Move::Widen, Move::Narrow, Move::Split, Move::Grow};
    const bool fails =
        !survey_.failures.empty() && (!best_ || trials_.goal() == Goal::FewViolations);
    const Move move = current_.empty() ? Move::Grow
                      : fails          ? kWhileFailing.at(round % kWhileFailing.size())
                                       : kWhileSafe.at(round % kWhileSafe.size());
    std::vector<Variant> variants;
    if (move != Move::Grow || fails || current_.empty())
      variants = variants_for(current_, survey_, move);
    if (move == Move::Grow && !current_.empty() && (!fails || round % 5 == 3)) {
      // In place of a rule, which may have been the wrong one to start with.
      Shield fewer = current_;
      fewer.erase(fewer.begin() +
                  static_cast<std::ptrdiff_t>(trials_.random().below(fewer.size())));
      std::ranges::move(variants_for(fewer, trials_.survey(fewer), move),
                        std::back_inserter(variants));
    }
    Shield candidate = best_of(std::move(variants));
    const Survey survey = trials_.survey(candidate);
    candidate = pruned(tune(trials_, survey, {candidate}, {generations(1), 3}), survey);
    const bool is_kept = candidate != current_ && trials_.is_better(candidate, current_);
    if (is_kept) current_ = std::move(candidate);
    survey_ = trials_.survey(current_);
    if (!is_kept) verbose(context(), "rejected {} rules: they are no better", candidate.size());
  }

  std::size_t generations(std::size_t divisor) const {
    return trials_.scaled(kTuning.generations / divisor, 4);
  }

  std::vector<Variant> variants_for(const Shield& shield, const Survey& survey, Move move) {
    return variants_of(layout_, shield, survey, move, trials_.scaled(kTuning.variants, 32),
                       trials_.random());
  }

  std::vector<std::size_t> race(const std::vector<Variant>& variants, std::size_t count) {
    std::vector<Shield> shields;
    for (const Variant& variant : variants) shields.push_back(variant.shield);
    return trials_.race(shields, count);
  }

  /// A variant shows its worth only once it is tuned, so a few are.
  Shield best_of(std::vector<Variant> variants) {
    std::vector<Shield> tuned;
    for (const std::size_t i : race(variants, trials_.scaled(kTuning.finalists, 1))) {
      tuned.push_back(
          tune(trials_, trials_.survey(variants[i].shield), variants[i], {generations(2), 1}));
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
        shorter = tune(trials_, survey, {shorter}, {generations(3), 2});
        if (!trials_.is_better(shorter, shield)) return shield;
      }
      shield = std::move(shorter);
    }
  }

  /// Attacks the current shield if its trials show no failure, and keeps it if it is then the best.
  void consider() {
    if (current_ == best_) return;
    const Shield tidy = with_digits(layout_, survey_, current_, kWorkingDigits);
    if (layout_.allows(tidy)) current_ = tidy;
    Score score = trials_.score(current_, trials_.suite(4));
    bool holds = trials_.goal() == Goal::FewViolations;
    if (!holds && score.failure < 2 * kTuning.flaw_price + 0.01) {
      const auto steps =
          static_cast<double>(attack_steps(layout_.problem())) * kTuning.brief_attack;
      holds = repair(trials_, survey_, current_, static_cast<std::int64_t>(steps));
      survey_ = trials_.survey(current_);
      score = trials_.score(current_, trials_.suite(4));
    }
    const CauseList causes = layout_.causes(current_);
    const bool is_best = holds && (!best_ || trials_.goal() == Goal::FewViolations ||
                                   trials_.is_better(current_, *best_));
    verbose(
        context(), "{} {}: freedom {:.3f}, merit {:.3f}, after {} steps",
        is_best ? "kept"
        : holds ? "passed over"
                : "proposed",
        context().graph.any_of(std::span(causes).first(std::min<std::size_t>(causes.size(), 24))),
        score.freedom, score.merit, trials_.runner().budget().steps());
    if (is_best) best_ = current_;
    if (is_best || !best_)
      watcher_.improved(causes, score.freedom, is_best && trials_.goal() != Goal::FewViolations);
    if (best_ && !is_best) {
      current_ = *best_;
      survey_ = trials_.survey(current_);
    }
  }

  Trials& trials_;
  const Layout& layout_;
  const Watcher& watcher_;
  Shield current_;
  Survey survey_;  ///< Of `current_`.
  std::optional<Shield> best_;
};

}  // namespace

std::optional<Shield> search(Trials& trials, Shield start, const Watcher& watcher) {
  const Stopwatch stopwatch(trials.runner().context(), "search");
  return Search(trials, std::move(start), watcher).run();
}

}  // namespace forestl::control

#include "runtime/mining/learn/learn.hpp"

#include <algorithm>

#include "runtime/mining/learn/beam.hpp"
#include "runtime/mining/learn/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::learn {
namespace {

class RuleSet {
 public:
  RuleSet(TermIndex& index, SearchControl& control, const ir::SearchSettings& settings,
          std::size_t width)
      : index_(index), control_(control), settings_(settings), width_(width) {}

  /// Adds rules while they pay. Says whether it added any.
  bool extend(double beta) {
    const std::size_t before = rules_.size();
    while (std::ssize(rules_) < settings_.max_causes && !control_.expired()) {
      Beam beam = beam_for({}, beta);
      const std::vector<ScoredRule> found = beam.grow();
      if (found.empty() || !pays(beam, found.front())) break;
      const double before_it = score(beta);
      rules_.push_back(found.front().rule);
      if (score(beta) - before_it <= settings_.min_gain) {
        explain(false, rules_.back(), "it gains no more than `min_gain`");
        rules_.pop_back();
        break;
      }
    }
    return rules_.size() > before;
  }

  /// Polishes each rule beside all the others, and drops those that no longer pay.
  void revise() {
    for (std::size_t i = 0; i < rules_.size() && !control_.expired();) {
      Beam beam = beam_for(i, settings_.beta);
      ScoredRule polished = beam.polish(rules_[i]);
      if (pays(beam, polished)) {
        rules_[i++] = std::move(polished.rule);
      } else {
        rules_.erase(rules_.begin() + static_cast<std::ptrdiff_t>(i));
      }
    }
  }

  double score(double beta) const {
    const Sample& sample = index_.sample();
    const Counts all = sample.counts(data::Truth(sample.points.size(), true));
    return RuleScorer(all, sample.counts(covered({})), {beta, true}).score({});
  }

  double objective() const {
    double objective = RuleScorer::quality(score(settings_.beta));
    for (const Rule& rule : rules_) objective -= penalty_of(rule);
    return objective;
  }

  const std::vector<Rule>& rules() const { return rules_; }

  data::Truth covered(std::optional<std::size_t> except) const {
    data::Truth points(index_.sample().points.size());
    for (std::size_t i = 0; i < rules_.size(); ++i) {
      if (i != except) points |= index_.holds(rules_[i]);
    }
    return points;
  }

 private:
  Beam beam_for(std::optional<std::size_t> replaced, double beta) const {
    const Beam::Limits limits{.width = width_,
                              .operators = settings_.operators.most,
                              .patience = std::max<std::int64_t>(settings_.patience, 1)};
    return {index_, control_, limits, covered(replaced), {beta, true}};
  }

  bool pays(Beam& beam, const ScoredRule& rated) const {
    if (rated.objective <= beam.objective_of_nothing())
      return explain(false, rated.rule, "it gains less than its penalty");
    if (!beam.beats_chance(rated.rule))
      return explain(false, rated.rule, "chance could do as well");
    return explain(true, rated.rule, "it beats its penalty and chance");
  }

  bool explain(bool kept, const Rule& rule, const char* why) const {
    verbose(index_.context(), "{} {}: {}", kept ? "kept" : "dropped", index_.formula(rule), why);
    return kept;
  }

  TermIndex& index_;
  SearchControl& control_;
  const ir::SearchSettings& settings_;
  std::size_t width_;
  std::vector<Rule> rules_;
};

/// Where a label has several causes, the best first rule is often one vague rule for all of them.
/// A second start that leans towards precision finds them one by one.
RuleSet best_of_two_starts(TermIndex& index, SearchControl& control,
                           const ir::SearchSettings& settings, std::size_t width) {
  RuleSet direct(index, control, settings, width);
  direct.extend(settings.beta);
  if (direct.rules().size() > 1) direct.revise();

  verbose(index.context(), "starting again, with a lean towards precision");
  RuleSet precise(index, control, settings, width);
  precise.extend(kTuning.precise_start * settings.beta);
  precise.revise();
  // Beside rules that cover the same, the first start has looked already.
  if (precise.covered({}) != direct.covered({}) && precise.extend(settings.beta)) precise.revise();
  return precise.objective() > direct.objective() ? precise : direct;
}

}  // namespace

std::vector<ir::Clause> learn_rules(Problem& problem, SearchControl& control, const Scope& scope,
                                    std::size_t width) {
  const double beta = problem.settings.beta;
  std::vector<ir::Clause> best;
  double best_objective = -ir::kInfinity;
  // A rule can look precise only because the sample lacks its false positives. Then the next sample
  // has them.
  data::Truth hard_negatives(problem.dataset.rows());
  for (int round = 0; round < kTuning.most_samples && !control.expired(); ++round) {
    TermIndex index(problem, control, scope, hard_negatives);
    const RuleSet set = best_of_two_starts(index, control, problem.settings, width);
    std::vector<ir::Clause> clauses;
    for (const Rule& rule : set.rules()) clauses.push_back(problem.take_apart(index.formula(rule)));

    const data::Truth covered = problem.covered_by(clauses);
    const double actual = scorer_on(problem.target, covered, {beta, true}).score({});
    const double objective =
        set.objective() - RuleScorer::quality(set.score(beta)) + RuleScorer::quality(actual);
    verbose(problem.context, "they score {:.4f} on the sample, and {:.4f} on all steps",
            set.score(beta), actual);
    if (objective > best_objective) {
      best = std::move(clauses);
      best_objective = objective;
    }
    if (!index.sample().thinned || set.score(beta) - actual < kTuning.sample_tolerance) break;
    hard_negatives |= covered;
  }
  return best;
}

}  // namespace forestl::mining::learn

#include "runtime/mining/logs/learn.hpp"

#include <algorithm>

#include "runtime/mining/logs/beam.hpp"
#include "runtime/mining/logs/tuning.hpp"
#include "runtime/verbose.hpp"

namespace forestl::mining::logs {
namespace {

class RuleSet {
 public:
  RuleSet(Table& table, Watch& watch, const ir::SearchSettings& settings)
      : table_(table), watch_(watch), settings_(settings) {}

  /// Adds rules while they pay. Says whether it added any.
  bool extend(double beta) {
    const std::size_t before = rules_.size();
    while (std::ssize(rules_) < settings_.max_causes && !watch_.expired()) {
      Beam beam = beam_for({}, beta);
      const std::vector<Rated> found = beam.grow();
      if (found.empty() || !pays(beam, found.front())) break;
      const double score = f_score(beta);
      rules_.push_back(found.front().rule);
      if (f_score(beta) - score <= settings_.min_gain) {
        explain(false, rules_.back(), "it gains no more than `min_gain`");
        rules_.pop_back();
        break;
      }
    }
    return rules_.size() > before;
  }

  /// Polishes each rule beside all the others, and drops those that no longer pay.
  void revise() {
    for (std::size_t i = 0; i < rules_.size() && !watch_.expired();) {
      Beam beam = beam_for(i, settings_.beta);
      Rated polished = beam.polish(rules_[i]);
      if (pays(beam, polished)) {
        rules_[i++] = std::move(polished.rule);
      } else {
        rules_.erase(rules_.begin() + static_cast<std::ptrdiff_t>(i));
      }
    }
  }

  double f_score(double beta) const {
    const Sample& sample = table_.sample();
    const Tally all = sample.tally(data::Truth(sample.points.size(), true));
    return Judge(all, sample.tally(covered({})), beta).f_score({});
  }

  double worth() const {
    double worth = Judge::merit(f_score(settings_.beta));
    for (const Rule& rule : rules_) worth -= price_of(rule);
    return worth;
  }

  const std::vector<Rule>& rules() const { return rules_; }

 private:
  data::Truth covered(std::optional<std::size_t> except) const {
    data::Truth points(table_.sample().points.size());
    for (std::size_t i = 0; i < rules_.size(); ++i) {
      if (i != except) points |= table_.holds(rules_[i]);
    }
    return points;
  }

  Beam beam_for(std::optional<std::size_t> replaced, double beta) const {
    const Beam::Limits limits{.width = static_cast<std::size_t>(settings_.beam),
                              .operators = settings_.operators.most,
                              .patience = std::max<std::int64_t>(settings_.patience, 1)};
    return {table_, watch_, limits, covered(replaced), beta};
  }

  bool pays(Beam& beam, const Rated& rated) const {
    if (rated.worth <= beam.worth_of_nothing())
      return explain(false, rated.rule, "it gains less than its price");
    if (!beam.beats_chance(rated.rule))
      return explain(false, rated.rule, "chance could do as well");
    return explain(true, rated.rule, "it gains more than its price, and than chance");
  }

  bool explain(bool kept, const Rule& rule, const char* why) const {
    verbose(table_.context(), "{} {}: {}", kept ? "kept" : "dropped", table_.formula(rule), why);
    return kept;
  }

  Table& table_;
  Watch& watch_;
  const ir::SearchSettings& settings_;
  std::vector<Rule> rules_;
};

/// Where a label has several causes, the best first rule is often one vague rule for all of them.
/// A second start that leans towards precision finds them one by one.
RuleSet best_of_two_starts(Table& table, Watch& watch, const ir::SearchSettings& settings) {
  RuleSet direct(table, watch, settings);
  direct.extend(settings.beta);
  if (direct.rules().size() > 1) direct.revise();

  verbose(table.context(), "starting again, with a lean towards precision");
  RuleSet precise(table, watch, settings);
  precise.extend(kTuning.precise_start * settings.beta);
  precise.revise();
  if (precise.extend(settings.beta)) precise.revise();
  return precise.worth() > direct.worth() ? precise : direct;
}

}  // namespace

std::vector<ir::Clause> learn(Problem& problem, Watch& watch, Tariff tariff, std::int64_t horizon) {
  const double beta = problem.settings.beta;
  std::vector<ir::Clause> best;
  double best_worth = -ir::kInfinity;
  // A rule can look precise only because the sample lacks its false positives. Then the next sample
  // has them.
  data::Truth suspects(problem.dataset.rows());
  for (int round = 0; round < kTuning.most_samples && !watch.expired(); ++round) {
    Table table(problem, watch, tariff, horizon, suspects);
    const RuleSet set = best_of_two_starts(table, watch, problem.settings);
    std::vector<ir::Clause> clauses;
    for (const Rule& rule : set.rules()) clauses.push_back(problem.take_apart(table.formula(rule)));

    const data::Truth covered = problem.covered_by(clauses);
    const double actual = score(problem.target, covered, beta).f_beta();
    const double worth = set.worth() - Judge::merit(set.f_score(beta)) + Judge::merit(actual);
    verbose(problem.context, "they score {:.4f} on the sample, and {:.4f} on all steps",
            set.f_score(beta), actual);
    if (worth > best_worth) {
      best = std::move(clauses);
      best_worth = worth;
    }
    if (!table.sample().thinned || set.f_score(beta) - actual < kTuning.sample_tolerance) break;
    suspects |= covered;
  }
  return best;
}

}  // namespace forestl::mining::logs

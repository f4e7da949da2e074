#include "runtime/mining/cover.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/mining/rank.hpp"
#include "runtime/text_table.hpp"

namespace forestl::mining {
namespace {

/// The highest cost that beats `current` by `gain`. It errs upwards, and never lets a tie in.
double ceiling_for(const Score& current, double gain) {
  const double needed = std::max(current.f_beta() + gain, 0.0);
  const double enough = (1 + current.beta * current.beta) / needed * (1 + 1e-12) - 1;
  return std::min(enough, std::nextafter(cost(current), -1));
}

class Cover {
 public:
  Cover(Problem& problem, Finder& finder, Watch& watch)
      : problem_(problem),
        settings_(problem.settings),
        finder_(finder),
        watch_(watch),
        covered_(problem.dataset.rows()) {
    result_.warmup = problem.warmup;
    result_.score = score_of(covered_);
  }

  Causes run() {
    try {
      result_.stopped = climb();
    } catch (const Interrupted&) {
      if (!watch_.expired()) throw;
      result_.stopped = watch_.reason();
    }
    result_.exhaustive = !watch_.cut_short();
    std::vector<ir::NodeId> formulas;
    for (const Cause& cause : result_.causes) formulas.push_back(cause.formula);
    result_.formula = problem_.context.graph.any_of(formulas);
    return std::move(result_);
  }

 private:
  /// Gives the reason why it stopped.
  std::string climb() {
    if (auto reason = why_nothing_to_find(problem_.target, problem_.warmup)) return *reason;
    std::int64_t lowest = 0;
    std::int64_t operators = settings_.operators.least;
    std::int64_t last_success = operators;
    while (true) {
      if (result_.score.fp + result_.score.fn == 0) return "the causes match the label exactly";
      if (std::ssize(result_.causes) >= settings_.max_causes) {
        return fmt::format("the limit of {} was reached", counted(settings_.max_causes, "cause"));
      }
      const double ceiling = ceiling_for(result_.score, settings_.min_gain);
      const Found found = finder_.find({covered_, result_.score, ceiling, lowest, operators});
      const bool added = !found.causes.empty() && add(found.causes.front(), operators);
      if (watch_.cut_short()) return watch_.reason();
      if (added) {
        lowest = 0;
        last_success = operators;
      } else if (!found.deeper_may_help) {
        return fmt::format("no further cause can gain more than {}", settings_.min_gain);
      } else if (operators == settings_.operators.most) {
        return nothing_gains(operators);
      } else if (operators + 1 - last_success >= settings_.patience) {
        return nothing_gains(operators) + ", and the patience ran out";
      } else {
        lowest = ++operators;
      }
    }
  }

  bool add(ir::NodeId formula, std::int64_t operators) {
    Cause cause = appraise(formula);
    if (cause.gain <= settings_.min_gain) return false;
    if (settings_.alternatives > 0) cause.alternatives = alternatives(formula, operators);
    covered_ |= problem_.evaluator.verdicts(formula);
    result_.score = score_of(covered_);
    result_.causes.push_back(std::move(cause));
    return true;
  }

  /// A search of its own, so that asking for alternatives cannot slow the rounds that find nothing.
  std::vector<Cause> alternatives(ir::NodeId chosen, std::int64_t operators) {
    const auto wanted = static_cast<std::size_t>(settings_.alternatives);
    const Found found = finder_.find(
        {covered_, result_.score, ceiling_for(result_.score, 0), 0, operators, wanted + 1});
    std::vector<Cause> others;
    for (const ir::NodeId formula : found.causes) {
      if (formula != chosen && others.size() < wanted) others.push_back(appraise(formula));
    }
    return others;
  }

  Cause appraise(ir::NodeId formula) {
    const data::Truth holds = problem_.evaluator.verdicts(formula);
    const Score alone = score_of(holds);
    const double gain = score_of(covered_ | holds).f_beta() - result_.score.f_beta();
    return {.formula = formula, .tp = alone.tp, .fp = alone.fp, .gain = gain};
  }

  Score score_of(const data::Truth& verdicts) const {
    return score(problem_.target, verdicts, settings_.beta);
  }

  std::string nothing_gains(std::int64_t operators) const {
    return fmt::format("no {}cause with at most {} gains more than {}",
                       result_.causes.empty() ? "" : "further ", counted(operators, "operator"),
                       settings_.min_gain);
  }

  Problem& problem_;
  const ir::SearchSettings& settings_;
  Finder& finder_;
  Watch& watch_;
  data::Truth covered_;
  Causes result_;
};

}  // namespace

Causes cover(Problem& problem, Finder& finder, Watch& watch) {
  return Cover(problem, finder, watch).run();
}

}  // namespace forestl::mining

#include "runtime/mining/score.hpp"

namespace forestl::mining {
namespace {

double ratio(std::int64_t part, std::int64_t whole) {
  return whole == 0 ? 0 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

double Score::precision() const {
  return ratio(tp, tp + fp);
}

double Score::recall() const {
  return ratio(tp, tp + fn);
}

double Score::accuracy() const {
  return ratio(tp + tn, tp + fp + fn + tn);
}

double Score::f_beta() const {
  return f_score(static_cast<double>(tp), static_cast<double>(fp), static_cast<double>(fn), beta);
}

Score score(const Target& target, const data::Truth& verdicts, double beta) {
  FORESTL_ASSERT(verdicts.rows() == target.positive.rows());
  const std::int64_t tp = (target.positive & verdicts).count();
  const std::int64_t fp = (target.negative & verdicts).count();
  return {.tp = tp,
          .fp = fp,
          .fn = target.positive.count() - tp,
          .tn = target.negative.count() - fp,
          .beta = beta};
}

std::vector<ir::NodeId> formulas_of(std::span<const Cause> causes) {
  std::vector<ir::NodeId> formulas;
  for (const Cause& cause : causes) formulas.push_back(cause.formula);
  return formulas;
}

Cause Coverage::appraise(ir::NodeId formula) const {
  const data::Truth holds = evaluator.verdicts(formula);
  const Score alone = mining::score(target, holds, beta);
  const double together = mining::score(target, covered | holds, beta).f_beta();
  return {.formula = formula, .tp = alone.tp, .fp = alone.fp, .gain = together - score.f_beta()};
}

void Coverage::add(Cause cause) {
  covered |= evaluator.verdicts(cause.formula);
  score = mining::score(target, covered, beta);
  causes.push_back(std::move(cause));
}

}  // namespace forestl::mining

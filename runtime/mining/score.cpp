#include "runtime/mining/score.hpp"

#include "compiler/ir/analysis.hpp"
#include "runtime/data/evaluate.hpp"

namespace forestl::mining {
namespace {

template <class Number>
double ratio(Number part, Number whole) {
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
  const double weight = beta * beta;
  const double found = (1 + weight) * static_cast<double>(tp);
  return ratio(found, found + weight * static_cast<double>(fn) + static_cast<double>(fp));
}

Target make_target(Context& context, const data::Dataset& dataset, ir::NodeId label,
                   std::int64_t warmup) {
  const data::Truth holds = data::verdicts(context, dataset, label);
  data::Truth scored = data::rows_from_step(dataset, warmup);
  for (const std::string& name : ir::signal_names(context.graph, label)) {
    for (const std::size_t row : dataset.find(name)->missing) scored.set(row, false);
  }
  return {.positive = scored & holds, .negative = scored & ~holds};
}

Score score(const Target& target, const data::Truth& verdicts, double beta) {
  const std::int64_t tp = (target.positive & verdicts).count();
  const std::int64_t fp = (target.negative & verdicts).count();
  return {.tp = tp,
          .fp = fp,
          .fn = target.positive.count() - tp,
          .tn = target.negative.count() - fp,
          .beta = beta};
}

}  // namespace forestl::mining

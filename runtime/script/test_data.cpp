#include "runtime/script/test_data.hpp"

#include <fmt/format.h>

#include "runtime/data/evaluate.hpp"
#include "runtime/data/read/period.hpp"
#include "runtime/mining/learn/overfitting.hpp"

namespace forestl::script {

void note_other_period(Context& context, const data::Dataset& mined, const data::Dataset& test,
                       const data::ReadOptions& reading) {
  if (!mined.period || !test.period || data::same_period(*test.period, *mined.period)) return;
  context.note(fmt::format(
      "{} has a period of {} s, and {} of {} s; windows count steps, so to score like with like, "
      "give {}",
      test.name, *test.period, mined.name, *mined.period, reading.spell("resample", "DURATION")));
}

mining::Scorecard score_on_test(Context& context, const data::Dataset& test, ir::NodeId label,
                                std::string_view name, Mined& mined) {
  const mining::Scorecard score =
      mining::scorecard(test, mining::make_target(context, test, label, mined.scoring),
                        data::verdicts(context, test, mined.formula), mined.score.beta);
  if (auto warning = mining::learn::overfitting_warning(mined.score, score, name);
      warning && !mined.causes.empty()) {
    mined.warnings.push_back(std::move(*warning));
  }
  return score;
}

}  // namespace forestl::script

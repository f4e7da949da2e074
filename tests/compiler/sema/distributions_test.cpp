#include <fmt/format.h>

#include <string>

#include "tests/support/command.hpp"

namespace forestl::testing {
namespace {

class Weights : public InAFolder {
 protected:
  /// `x` is the last value drawn, and `one` a signal that is always 1.
  Finished run_with(const std::string& weights, const std::string& statement) const {
    return run_job(fmt::format(
        "system S {{\nstate x: int in 0..2 = 0\nstate one: int in 0..1 = 1\ncontrol u: {{0, 1}}\n"
        "noise w = choice(0..2, weights = {})\nnext x = w\nnext one = one\n}}\n{}",
        weights, statement));
  }
};
FORESTL_INSTANTIATE(Weights);

TEST_P(Weights, DrawAsSignalsWhatTheyDrawAsConstants) {
  const std::string statement = "print(column(simulate(S), \"x\"))";
  EXPECT_THAT(run_with("[0.1 * one, 2, 0.7 * one]", statement),
              JustPrints(run_with("[0.1, 2, 0.7]", statement).out));
}

TEST_P(Weights, OfZeroRuleAValueOutInAProof) {
  EXPECT_THAT(run_with("[1, u, 1 - one]", "print(verify(S, x == 2).safe, verify(S, x == 1).safe)"),
              JustPrints("true false\n"));
}

TEST_P(Weights, ThatMeanNothingGetAWarningAndFavourNoValue) {
  for (const char* weights : {"[1, -one, 0]", "[1 - one, 0, 0]", "[one / 0, 1, 0]"}) {
    const Finished run =
        run_with(weights, "print(count(simulate(S), x == 2) in 550..770, verify(S, x == 2).safe)");
    EXPECT_THAT(run, WarnsOf("a `choice` with a negative weight")) << weights;
    EXPECT_EQ(run.out, "true false\n") << weights;
  }
}

}  // namespace
}  // namespace forestl::testing

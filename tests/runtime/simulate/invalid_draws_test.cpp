#include "tests/support/command.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;

class InvalidDraw : public InAFolder {
 protected:
  /// x counts the steps from a random 0 or 1.
  Finished with(const std::string& items, const std::string& call = "simulate(S)") const {
    return run_job(
        "system S {\n state x: real = choice({0, 1})\n control u: {0, 1}\n next x = x + 1\n" +
        items + "\n}\npolicy p { u = bernoulli(x / 50) }\nlet result = " + call);
  }
};
FORESTL_INSTANTIATE(InvalidDraw);

TEST_P(InvalidDraw, WarnsWithTheFirstTraceAndStep) {
  EXPECT_THAT(
      with("noise a = normal(0, 4 - step)\n noise b = uniform(step, 6)"),
      AllOf(WarnsOf("`a` is drawn from a `normal` with a negative `sd`"),
            WarnsOf("trace 0 at step 5"), WarnsOf("`b` is drawn from a `uniform` whose ends"),
            WarnsOf("trace 0 at step 7")));
  EXPECT_THAT(with("noise a = normal(sqrt(-1 - x), 1)", "assess(S, x < 0, traces = 2000)"),
              WarnsOf("trace 0 at step 0"));
  EXPECT_THAT(with("state y: real = uniform(x + 2, 1)\n next y = y"), WarnsOf("`y` is drawn"));
  EXPECT_THAT(with("", "simulate(S, policy = p)"), WarnsOf("`u` is drawn from a `bernoulli`"));
}

TEST_P(InvalidDraw, IsSaidOnceInASearchAndNeverWithinRange) {
  const std::string err =
      with("noise a = normal(0, -x)", "refine(S, x > 50, operators = 0, max_rounds = 3)").err;
  EXPECT_TRUE(err.starts_with("warning") && err.rfind("warning") == 0) << err;
  EXPECT_THAT(
      with("noise a = normal(x, x)\n noise b = uniform(x, x)\n noise c = bernoulli(min(x, 1))"),
      JustPrints(""));
}

}  // namespace
}  // namespace forestl::testing

#include <gmock/gmock.h>

#include <string>

#include "compiler/ir/print.hpp"
#include "compiler/sema/formula.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class Lookups : public OnBothEngines {
 protected:
  /// Of a system in which `k` counts the steps, past the end of `gain`.
  std::string faults_of(const std::string& lines) {
    return run_faults(
        context,
        "let gain = [1, 2, 3]\nfn gain_at(i) = gain[i]\n"
        "system S {\nperiod 1s\nstate k: int = 0\nstate x: real = 0\nnext k = k + 1\n" +
            lines + "\n}\nlet data = simulate(S, traces = 1, steps = 6)");
  }
};
FORESTL_INSTANTIATE(Lookups);

TEST_P(Lookups, OutsideTheTableNameTraceAndStep) {
  for (const char* lines : {
           "next x = gain[k]",
           "next x = gain_at(k)",
           "next x = if gain[k] > 1 then 1 else 0",
           "next x = if k > 1 then gain[k] else 0",
           "next x = k > 2 and gain[k] > 1",
           "next x = delay(gain[k], 2s)",
           "next x = gain[next k - 1]",
           "next x = 0\noutput y = gain[k] > 1",
           "next x = 0\ndone gain[k] > 5",
           "next x = w\nnoise w = bernoulli(gain[k] / 3)",
           "der x = gain[k]",
           "der x = 1 + 0 * gain[floor(x - 0.75 * (x > 0.9))]",
       }) {
    EXPECT_THAT(faults_of(lines), AllOf(HasSubstr("the index of `gain`"),
                                        HasSubstr("in trace 0 at step 3"), HasSubstr("0 to 2")))
        << lines;
  }
}

TEST_P(Lookups, PrintAsTheyAreWrittenAndParseBack) {
  for (const char* text : {"[1, -2.5, x][k + 1] > t[3]", "once ([1, 0][k])", "p since ([1, 0][k])",
                           "-([1, 2][[0, 1][k]]) < `t[03]`", "[1][k] > `if[0]`"}) {
    EXPECT_EQ(ir::print(graph, sema::parse_formula(graph, text)), text);
  }
}

TEST_P(Lookups, TakeNoIndexThatIsNegativeOrBetweenTwo) {
  EXPECT_THAT(faults_of("next x = gain[k - 1]"), HasSubstr("at step 0"));
  EXPECT_THAT(faults_of("next x = gain[k / 2]"), HasSubstr("at step 1"));
  EXPECT_THAT(faults_of("let f[i in {0, 1, 3}] = i\nnext x = f[k]"), HasSubstr("at step 2"));
  EXPECT_THAT(faults_of("next x = [5, 6, 7, 8][gain[k]]"), HasSubstr("the index of `gain`"));
}

TEST_P(Lookups, DoNotFailWhereTheirValueIsNotNeeded) {
  for (const char* lines : {
           "next x = if k < 3 then gain[k] else 0",
           "next x = if k >= 3 then 0 else gain_at(k)",
           "let g = gain[k]\nnext x = if k > 4 then 0 else if k > 2 then 1 else g",
           "next x = k < 3 and gain[k] > 1",
           "next x = k >= 3 or gain[k] > 1",
           "next x = k < 3 implies gain[k] > 1",
           "next x = if k < 3 then gain[k] > 1 else false",
           "next x = delay(if k < 3 then gain[k] else 0, 1s)",
           "next x = [gain[k], 0][k > 2]",
           "next x = gain[k]\ndone k == 3",
           "let unused = gain[k]\nnext x = 0",
           "der x = if x < 3 then 1 + 0 * gain[floor(x)] else 1",
           "next x = 0\nstate m: {1, 2, 3} = 1\nnext m = gain[k % 3]",
           "next x = 0\nstate m: {\"a\", \"b\"} = \"a\"\nnext m = [\"a\", \"b\"][k % 2]",
       }) {
    EXPECT_EQ(faults_of(lines), "") << lines;
  }
}

TEST_P(Lookups, FailInTheLastNextOnlyIfAStepFollows) {
  const std::string system = "system S {\nstate y: int in 0..3 = 0\nnext y = [1, 2, 3][y]\n}\n";
  EXPECT_EQ(run_script(context, system + R"(print(column(simulate(S, 1, 4), "y"))
print(assess(S, y == 3, traces = 100_000, steps = 4).violations))"),
            "[0, 1, 2, 3]\n100000\n");
  for (const char* call : {"simulate(S, 1, 5)", "assess(S, y == 3, traces = 100_000, steps = 5)",
                           "verify(S, y > 3)"}) {
    EXPECT_THAT(run_faults(context, system + call), HasSubstr("at step 3")) << call;
  }
}

}  // namespace
}  // namespace forestl::testing

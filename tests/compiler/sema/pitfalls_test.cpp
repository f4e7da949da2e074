#include "tests/support/command.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;

class Pitfall : public InAFolder {
 protected:
  Pitfall() { files.write("a.csv", "x,y,p\n1,2,1\n3,1,0\n5,5,1\n0,2,0\n"); }

  Finished eval(const std::string& formula) const {
    return run({"eval", formula, "a.csv", "--quiet"});
  }
};
FORESTL_INSTANTIATE(Pitfall);

TEST_P(Pitfall, RefusesAValueThatPrevSetsAgainstItself) {
  for (const char* formula :
       {"prev(x) - x > 1", "prev x < x", "prev(x) == x", "prev(x) > x + 1", "abs(prev(x) - x) > 1",
        "prev(x) / x > 1.1", "prev(x + y) - x - y > 0", "prev(`x`) <= x", "once[2,2](x) - x > 1",
        "x > x", "x >= x", "x != x"}) {
    EXPECT_THAT(eval(formula), AllOf(IsRefusedWith("with itself"), IsRefusedWith("`delay(x")))
        << formula;
  }
  for (const std::string body : {"prev(v) < v", "v > v", "v > mean(v)"}) {
    EXPECT_THAT(run_job("fn rising(v) = " + body), IsRefusedWith("with itself"));
  }
  EXPECT_THAT(eval("abs(x - x) > 1"), WarnsOf("from itself"));
  EXPECT_THAT(run_job("fn wide(v) = max(v) - min(v) > v[0]\nprint(wide([1, 5]))"),
              JustPrints("true\n"));
}

TEST_P(Pitfall, WarnsOfAnOperatorThatIsWrittenAsACall) {
  for (const char* formula : {"prev(x) < y", "prev(x) * x < 0", "prev x < 0.9 * x",
                              "prev (x) - y > 1", "once[0,2](p) == y"}) {
    EXPECT_THAT(eval(formula), WarnsOf("applies to all that follows")) << formula;
  }
  EXPECT_EQ(eval("prev(x) < y").out, eval("prev (x < y)").out);
  for (const char* formula : {"prev (x < y)", "prev x < y", "prev(x) > 2", "prev ((x + 1) * y > x)",
                              "prev x * x > 4", "prev(p) and x > y", "prev x > delay(x)"}) {
    EXPECT_EQ(eval(formula).err, "") << formula;
  }
}

TEST_P(Pitfall, WarnsOfAVerdictInThePlaceOfAnEarlierValue) {
  for (const char* formula :
       {"x > (prev x)", "x - (prev(x)) > 1", "(prev x) < y", "(prev x) > 3"}) {
    EXPECT_THAT(eval(formula), WarnsOf("counts as 1 or 0")) << formula;
  }
  EXPECT_THAT(run_job("let last = prev `x`\nformula f = x - last > 1"),
              WarnsOf("counts as 1 or 0"));
  EXPECT_EQ(eval("(prev p) + (prev y) > 1 or (prev p) == 1 or (prev p) == y").err, "");
}

TEST_P(Pitfall, KnowsThatTheMeanOfOneSignalIsNotOverTime) {
  for (const char* formula :
       {"x > mean(x)", "abs(x - mean(x)) > 3", "max(x) - min(x) > 1", "x / sum(x) > 0.5"}) {
    EXPECT_THAT(eval(formula), IsRefusedWith("of one signal is that signal itself")) << formula;
  }
  EXPECT_THAT(eval("max(x) > 3"), WarnsOf("the `max` of one signal"));
  EXPECT_THAT(run_job("fn high(v) = mean(v) > 3\nprint(count(load(\"a.csv\"), high(x)))"),
              WarnsOf("the `mean` of one signal"));
  EXPECT_THAT(eval("x > mean(x, y) and max([x]) > mean(2)"),
              JustPrints("step,value\n0,0\n1,1\n2,0\n3,0\n"));
}

TEST_P(Pitfall, LetsAValueEqualItselfUnlessItIsNan) {
  EXPECT_THAT(run({"eval", "x == x", "-", "--missing", "nan"}, "x\n1\nnan\n2\n"),
              JustPrints("step,value\n0,1\n1,0\n2,1\n"));
}

TEST_P(Pitfall, ImportsWhateverWasSaved) {
  ASSERT_THAT(run_job("fn odd(a, b) = a == b and not (a < b) and not prev (a - b > 1) or a != b\n"
                      "formula f = odd(x, x) and prev odd(x, x)\nsave(f, \"saved.stl\")"),
              JustPrints(""));
  EXPECT_THAT(run_job("import \"saved.stl\"\nprint(count(load(\"a.csv\"), causes))"),
              JustPrints("3\n"));
}

TEST_P(Pitfall, GivesALoneFormulaThePatternsButNoAdviceToImport) {
  EXPECT_THAT(eval("rise(p)"), JustPrints("step,value\n0,1\n1,0\n2,1\n3,0\n"));
  EXPECT_THAT(run({"eval", "rise(rise)", "-"}, "rise\n1\n1\n"),
              JustPrints("step,value\n0,1\n1,0\n"));
  EXPECT_THAT(run({"emit", "held_for(p, 2s)", "--period", "1s", "-o", "m.h"}), JustPrints(""));
  EXPECT_THAT(eval("at_cell(1, 2)"), IsRefusedWith("only in a script"));
}

TEST_P(Pitfall, EndsALineAtACarriageReturn) {
  EXPECT_EQ(run_job("# limit check\rassert(1 > 2)\r").status, 1);
  EXPECT_THAT(run_job("system S { # one\r state x: int = 0\r next x = x\r}\rprint(S.states)\r\r\n"),
              JustPrints("[\"x\"]\n"));
  EXPECT_THAT(run_job("# one\r\n# two\rlet = 1\rlet b 2\r"),
              AllOf(IsRefusedWith("job.stl:3:5"), IsRefusedWith("job.stl:4:7")));
}

}  // namespace
}  // namespace forestl::testing

#include <fmt/format.h>

#include "tests/support/command.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

class Names : public InAFolder {};
FORESTL_INSTANTIATE(Names);

TEST_P(Names, ThatTheLanguageGainedStayFree) {
  for (const char* word : {"der", "done", "output", "substeps", "pi", "for", "any", "all", "sign",
                           "tanh", "isnan", "asin", "next"}) {
    files.write(fmt::format("{}.csv", word), fmt::format("{}\n0\n7\n", word));
    files.write(fmt::format("{}.stl", word), fmt::format(R"(
      fn as_column(c) = {0} > c
      let high = as_column(5)
      fn as_parameter({0}) = {0} + 1
      system State {{
        state {0}: int = 7
        next {0} = {0} + 1
      }}
      system Let {{
        state x: int = 0
        let {0} = 7
        next x = {0}
      }}
      policy p {{ {0} = 1 }}
      let data = load("{0}.csv")
      print(count(data, high), count(data, {0} == 0), count(simulate(State, 1, 2), {0} == 8),
            count(simulate(Let, 1, 2), x == 7), as_parameter(0))
      fn {0}(x) = x - 6
      print({0}(7)))",
                                                         word));
    EXPECT_THAT(run({"run", "--quiet", fmt::format("{}.stl", word)}), JustPrints("1 1 1 1 1\n1\n"))
        << word;
    EXPECT_THAT(run_job(fmt::format("let {0} = 7\nprint([{0}], {0} * 2)", word)),
                JustPrints("[7] 14\n"));
  }
}

TEST_P(Names, PiIsTheNumberOnlyWhereNoSignalHasItsName) {
  files.write("with.csv", "x,pi\n4,5\n2,1\n");
  files.write("without.csv", "x\n4\n2\n");
  EXPECT_THAT(run_job(R"(
      formula f = x > pi
      let with = load("with.csv")
      save(f, "open.stl", name = "open")
      save(x > `pi`, "closed.stl", name = "closed")
      print(column(eval(with, f)), column(eval(load("without.csv"), f))))"),
              JustPrints("[0, 1] [1, 0]\n"));
  EXPECT_THAT(run_job("import \"open.stl\"\nprint(count(load(\"without.csv\"), open))"),
              JustPrints("1\n"));
  EXPECT_THAT(run_job("import \"closed.stl\"\nprint(count(load(\"without.csv\"), closed))"),
              IsRefusedWith("`pi` is not a signal"));
  EXPECT_EQ(run({"eval", "x > pi", "with.csv"}).out, run({"eval", "x < 3", "with.csv"}).out);
  EXPECT_EQ(run({"eval", "x > pi", "without.csv"}).out, run({"eval", "x > 3", "without.csv"}).out);
  EXPECT_THAT(run({"emit", "x > pi", "-o", "m.h"}), WarnsOf("`pi` is taken for an input"));
  EXPECT_THAT(run({"repl"}, "pi\n2 * pi\n").out,
              HasSubstr("3.141592653589793\n6.283185307179586\n"));
}

TEST_P(Names, OfElementsAreColumnsOfAnyFile) {
  std::string rows = "t[0],t[1],u[0],bad\n";
  for (int i = 0; i < 40; ++i) {
    rows += fmt::format("{},{},{},{}\n", i % 7, i % 5, i % 2, static_cast<int>(i % 5 == 4));
  }
  files.write("log.csv", rows);
  EXPECT_EQ(run({"eval", "any([t[i] > 3 for i in 0..1])", "log.csv"}).out,
            run({"eval", "`t[0]` > 3 or `t[1]` > 3", "log.csv"}).out);
  EXPECT_THAT(run_job(R"(
      let data = load("log.csv", controls = [u[0]])
      search s {
        ignore = [t[0]]
        domain t[1] = {2, 3}
        times = 0..1
      }
      let found = mine(load("log.csv"), bad, s)
      save(found, "found.stl", name = "t")
      print(found.formula, controller(data, prev (u[0] == 1)).controls)
      template above(i: int in 0..1) = t[i] > 3
      print(fit(data, bad, above).formula))"),
              JustPrints("t[1] > 3 [\"u[0]\"]\nt[1] > 3\n"));
  EXPECT_THAT(run_job("import \"found.stl\"\nprint(t)"), JustPrints("`t[1]` > 3\n"));
  EXPECT_THAT(run_job("template above(i: int in 0..2) = t[i] > 3\n"
                      "print(fit(load(\"log.csv\"), bad, above))"),
              IsRefusedWith("`t[2]` is not a signal"));
}

TEST_P(Names, ThatOnlyLookLikeElementsKeepTheirBackticksAndQuotes) {
  EXPECT_THAT(run_job("formula f = `q[0]` > t[1]\nprint(f)"), JustPrints("`q[0]` > t[1]\n"));
  EXPECT_THAT(run_job(R"(
      system S {
        state t[2], `q[0]`: real = 0
        next t = t
        next `q[0]` = 0
      }
      save(simulate(S, 1, 1), "s.csv"))"),
              JustPrints(""));
  EXPECT_EQ(read_file(files.path("s.csv")), "trace,step,t[0],t[1],\"q[0]\"\n0,0,0,0,0\n");
}

TEST_P(Names, AComputedIndexBelowZeroGetsAWarning) {
  const auto ring = [&](const char* index) {
    return run_job(
        fmt::format("system S {{\nstate t[3]: real = 0\nnext t[i in 0..2] = t[{}]\n}}", index));
  };
  EXPECT_THAT(ring("i - 1"), WarnsOf("counts from the end"));
  EXPECT_THAT(ring("(i - 1) % 3"), JustPrints(""));
  EXPECT_THAT(ring("-1"), JustPrints(""));
}

TEST_P(Names, OfListsHideNoArraySilently) {
  const std::string system = "system S {\nstate t[2]: real = 5\nnext t = t\n}\n";
  const auto counting = [&](const char* list, const char* formula) {
    return run_job(system + fmt::format("let {} = [1, 1]\nprint(count(simulate(S, 1, 3), {}))",
                                        list, formula));
  };
  EXPECT_THAT(counting("t", "t[1] > 2"), IsRefusedWith("hides the array"));
  EXPECT_THAT(counting("t", "any([t[i] > 2 for i in 0..1])"), IsRefusedWith("hides the array"));
  EXPECT_THAT(counting("t", "step > t[1]"), WarnsOf("hides the array"));
  EXPECT_THAT(counting("t", "`t[1]` > 2"), JustPrints("3\n"));
  EXPECT_THAT(counting("limit", "t[1] > 2 and limit[0] < 2"), JustPrints("3\n"));

  files.write("log.csv", "t[0],x\n5,5\n");
  EXPECT_THAT(run_job("let t = [1]\nprint(count(load(\"log.csv\"), t[0] > 2 and x > 2))"),
              WarnsOf("hides the array"));
}

TEST_P(Names, OfALongArrayComeBackFromASavedFormula) {
  const std::string declared =
      "formula f = max([t[i] for i in 0..299]) > min([t[i] for i in 0..299])\n";
  EXPECT_THAT(run_job(declared + R"(save(f, "f.stl", name = "saved"))"), JustPrints(""));
  EXPECT_THAT(run_job("import \"f.stl\"\n" + declared + R"(
      system S {
        state t[300]: real = [i == 299 for i in 0..299]
        next t = [0 for i in 0..299]
      }
      let data = simulate(S, 1, 2)
      print(column(eval(data, saved)), column(eval(data, f))))"),
              JustPrints("[1, 0] [1, 0]\n"));
}

TEST_P(Names, OfStandardModulesHideNoFile) {
  files.write("cartpole.stl", "let CartPole = 1\nlet fallen = 2\n");
  EXPECT_THAT(run_job("import \"cartpole.stl\"\nimport cartpole\nprint(CartPole, fallen)"),
              JustPrints("1 2\n"));
}

}  // namespace
}  // namespace forestl::testing

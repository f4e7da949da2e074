#include <gmock/gmock.h>

#include "tests/support/engines.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/script.hpp"

namespace forestl::report {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class ReportBuiltins : public testing::OnBothEngines {
 protected:
  std::string run(const std::string& statements, bool json = false) {
    return testing::run_script(context, kWalk + statements, {.json = json});
  }
  std::string faults(const std::string& statements) {
    return testing::run_faults(context, kWalk + statements);
  }
  /// What `report(value, path, more...)` writes.
  std::string page(const std::string& value, const std::string& more = "") {
    const std::string path = scratch.path("report.html");
    run("report(" + value + ", \"" + path + "\"" + more + ")");
    return testing::read_file(path);
  }

  const std::string kWalk =
      "import robot\npolicy north { move = \"N\" }\n"
      "let walk = simulate(Robot, traces = 1, steps = 6, policy = north)\n"
      "let data = simulate(Robot, seed = 77)\n";
  testing::Scratch scratch;
};
FORESTL_INSTANTIATE(ReportBuiltins);

TEST_P(ReportBuiltins, CausesComeWithSentences) {
  const std::string mined = "let found = mine(data, in_danger, robot_search)\n";
  const std::string words = run(mined + "print(sentence(found))");
  EXPECT_THAT(words, HasSubstr("on the previous step"));
  EXPECT_EQ(run(mined + "print(found.causes[0].sentence)"), words);
  EXPECT_THAT(run(mined + "print(found)"), HasSubstr(words));
  EXPECT_THAT(run(mined + "print(found)", true), HasSubstr("\"sentence\":\""));
  EXPECT_THAT(run("print(refine(Robot, in_danger, robot_search))"),
              HasSubstr("on the previous step"));
}

TEST_P(ReportBuiltins, ExplainTakesAFormulaOrAController) {
  EXPECT_EQ(run("print(explain(walk, prev (row > 2), 2))", true),
            R"js({"trace":0,"step":2,"verdict":true,"vacuous":false,)js"
            R"js("samples":[{"signal":"row","steps":[[1,1]]}],"findings":[)js"
            R"js({"part":"prev (row > 2)","verdict":true,"steps":[[2,2]],"reasons":[1]},)js"
            R"js({"part":"row > 2","verdict":true,"steps":[[1,1]],"reasons":[2,3]},)js"
            R"js({"part":"row","verdict":null,"steps":[[1,1]],"reasons":[]},)js"
            R"js({"part":"2","verdict":null,"steps":[[1,1]],"reasons":[]}]})js"
            "\n");
  EXPECT_EQ(run(R"(let guard = controller(Robot, prev (move == "N" and row == 2))
let why = explain(walk, guard, 2)
print(why.dead_end, why.allowed, why.controls[0].control, len(why.controls[0].forbidden_by)))"),
            "false 3 move = \"N\" 1\n");
  EXPECT_THAT(faults("explain(walk, row > 1, 6)"), HasSubstr("its steps are 0..5"));
  EXPECT_THAT(testing::check_faults(kWalk + "print(explain(walk, row > 1, 0).dead_end)"),
              HasSubstr("dead_end"));
}

TEST_P(ReportBuiltins, PlotTakesSignalsFormulasAndARange) {
  EXPECT_THAT(run("plot(walk, move, in_danger, from = 2, to = -2, width = 40)"),
              AllOf(HasSubstr("move = N  ████████████ 3\n"),
                    HasSubstr("in_danger ····████████ 2\n"), Not(HasSubstr("row"))));
  EXPECT_THAT(run("plot(data, in_danger, mine(data, in_danger, robot_search))"),
              AllOf(HasSubstr("row"), HasSubstr("cause 1"), HasSubstr("trace")));
  EXPECT_THAT(faults("plot(walk, from = 3, to = 2)"), HasSubstr("before `from`"));
  EXPECT_THAT(testing::check_faults(kWalk + "plot(walk, rwo)"), HasSubstr("did you mean `row`?"));
}

TEST_P(ReportBuiltins, ReportTakesEachKindOfResult) {
  EXPECT_THAT(
      page("data", ", label = in_danger, title = \"<Walks>\""),
      AllOf(HasSubstr("<h1>&lt;Walks&gt;</h1>"), HasSubstr("Visits"), HasSubstr("<dd>77</dd>")));
  EXPECT_THAT(page("mine(data, in_danger, robot_search)", ", test = walk"),
              AllOf(HasSubstr("Test data"), HasSubstr("<dt>beta</dt><dd>0.3</dd>")));
  EXPECT_THAT(page("score(data, in_danger, row == 0 or column == 6)"), HasSubstr("cause 2"));
  for (const std::string method : {"refine", "synthesize"}) {
    EXPECT_THAT(
        page(method + "(Robot(rows = 6), in_danger, robot_search, max_rounds = 2, seed = 9)"),
        AllOf(HasSubstr("Violations by round"), HasSubstr("With the controller"),
              HasSubstr("<dt>rows</dt><dd>6</dd>"), HasSubstr("<dt>seed</dt><dd>9</dd>")));
  }
  const std::string guard = "controller(Robot, prev (move == \"N\" and row == 2))";
  EXPECT_THAT(page("verify(Robot, in_danger, " + guard + ")"), HasSubstr("Counterexample"));
  EXPECT_THAT(page("verify(Robot, row < 2, " + guard + ")"), HasSubstr("The controller is safe"));
  EXPECT_THAT(page("verify(Robot, sin(step) > 2)"),
              HasSubstr("verdict on the controller is unknown"));
  EXPECT_THAT(page("verify(Robot, step < 0 - row - 1)"), HasSubstr("over the real numbers"));
}

TEST_P(ReportBuiltins, ReportRefusesWhatItWouldIgnore) {
  const std::string path = "\"" + scratch.path("a.html") + "\"";
  EXPECT_THAT(faults("report(3, " + path + ")"), HasSubstr("no report on an int"));
  EXPECT_THAT(faults("report(data, " + path + ", test = data)"), HasSubstr("scored on `test`"));
  EXPECT_THAT(faults("report(score(data, row, row), " + path + ", label = row)"),
              HasSubstr("only a dataset"));
}

}  // namespace
}  // namespace forestl::report

#include <gmock/gmock.h>

#include <string>
#include <vector>

#include "runtime/script/session.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/scratch.hpp"

namespace forestl::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::EndsWith;
using ::testing::HasSubstr;

class AfterAnInterrupt : public OnBothEngines {
 protected:
  /// Runs `rest` from line 4 on, after a search for `best` that is interrupted.
  void run(const std::string& rest) {
    context.progress = [this](const auto&) { context.interrupted = true; };
    context.note = [this](std::string_view note) { notes.emplace_back(note); };
    const auto write = [this](std::string_view text) {
      output += text;
      if (text == "again\n") context.interrupted = true;
    };
    const std::string text =
        "import traffic\nlet data = simulate(Traffic)\n"
        "let best = mine(data, congested, traffic_search, operators = 4)\n" +
        rest;
    script::Session(context, {.output = write, .finishes_script = true})
        .run(std::make_shared<Source>(Source{"job", text}));
  }

  Scratch folder;
  std::string output;
  std::vector<std::string> notes;
};
FORESTL_INSTANTIATE(AfterAnInterrupt);

TEST_P(AfterAnInterrupt, AScriptWritesItsFilesAndSkipsLongWorkAndWhatNeedsIt) {
  const std::string causes = folder.path("best.stl");
  const std::string table = folder.path("data.csv");
  const std::string code = folder.path("best.h");
  EXPECT_THROW(run("let fresh = simulate(Traffic)\nfn rows() = fresh.rows\nprint(rows())\n"
                   "save(best, \"" +
                   causes + "\")\nsave(data, \"" + table +
                   "\")\n"
                   "emit(best.formula, \"" +
                   code + "\")\nprint(best)\nprint(\"the end\")"),
               Interrupted);
  EXPECT_TRUE(context.interrupted);
  EXPECT_THAT(read_file(causes), HasSubstr("formula causes ="));
  EXPECT_THAT(read_file(table), HasSubstr("x0"));
  EXPECT_THAT(read_file(code), HasSubstr("best_"));
  EXPECT_THAT(output, EndsWith("(not exhaustive)\nthe end\n"));
  EXPECT_EQ(output.find("(not exhaustive)"), output.rfind("(not exhaustive)"));
  std::erase_if(notes, [](const std::string& note) { return !note.starts_with("after the"); });
  EXPECT_THAT(notes, ElementsAre(EndsWith("skipped line 4 of job, which calls `simulate`"),
                                 EndsWith("skipped line 5 of job, which needs `fresh`"),
                                 EndsWith("skipped line 6 of job, which needs `fresh`")));
}

TEST_P(AfterAnInterrupt, AFailedAssertStillStops) {
  EXPECT_THROW(run("assert(best.exhaustive)\nprint(\"the end\")"), script::AssertionFailed);
  EXPECT_TRUE(context.interrupted);
  EXPECT_THAT(output, EndsWith("(not exhaustive)\n"));
}

TEST_P(AfterAnInterrupt, AnotherOneStops) {
  EXPECT_THROW(run("print(\"again\")\nprint(\"the end\")"), Interrupted);
  EXPECT_THAT(output, EndsWith("again\n"));
}

}  // namespace
}  // namespace forestl::testing

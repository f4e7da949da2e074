#include <gmock/gmock.h>

#include "tests/support/c_project.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/program.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::MatchesRegex;

FORESTL_ON_BOTH_ENGINES(EmitBuiltin);

TEST_P(EmitBuiltin, WritesWhatTheSubcommandWrites) {
  const Scratch folder;
  run_script(context, "emit(-x > 2 since[0,1s] p, \"" + folder.path("a.h") +
                          "\", name = \"low\", robustness = true, period = 100ms)");
  const Finished run = run_program({"emit", "-x > 2 since[0,1s] p", "-o", folder.path("b.h"),
                                    "--name", "low", "--robustness", "--period", "100ms"});
  EXPECT_EQ(run.status, 0);
  EXPECT_EQ(run.out + run.err, "");
  EXPECT_THAT(read_file(folder.path("a.h")), HasSubstr("since[0,10]"));
  EXPECT_THAT(read_file(folder.path("a.h")), HasSubstr("double low_step("));
  EXPECT_EQ(read_file(folder.path("a.h")), read_file(folder.path("b.h")));
}

TEST_P(EmitBuiltin, RefusesOptionsThatMakeNoSense) {
  const Scratch folder;
  const std::string path = ", \"" + folder.path("m.h") + "\", ";
  EXPECT_THAT(run_faults(context, "emit(once[0,1s] p" + path + "period = 5)"),
              HasSubstr("a period is a duration"));
  const std::string controller = "import traffic\nemit(controller(Traffic, prev (u0 == 0))" + path;
  EXPECT_THAT(run_faults(context, controller + "robustness = true)"),
              HasSubstr("a controller has no robustness"));
  EXPECT_THAT(run_faults(context, controller + "period = 1s)"), HasSubstr("already in steps"));
  EXPECT_TRUE(std::filesystem::is_empty(folder.folder()));
}

TEST_P(EmitBuiltin, TheExampleKeepsItsOwnSimulationClear) {
  const CProject project;
  const std::filesystem::path root = std::filesystem::current_path();
  std::filesystem::current_path(project.folder());
  EXPECT_NO_THROW(run_script_file(context, root / "examples/deploy/signals.stl"));
  std::filesystem::current_path(root);
  EXPECT_THAT(project.build_and_run("gcc", {"examples/deploy/crossing.c"}),
              MatchesRegex(".*fixed cycle: [0-9]{4}\n.*controller: 0\n"));
}

TEST(EmitCommand, AFaultHasStatus2AndWritesNothing) {
  const Scratch folder;
  const std::string path = folder.path("m.h");
  const std::vector<std::pair<std::vector<std::string>, std::string>> calls{
      {{"emit", "x >", "-o", path}, "formula:1:"},
      {{"emit", "p"}, "--output"},
      {{"emit", "once[0,2s] p", "-o", path}, "--period 100ms"},
      {{"emit", "p", "-o", folder.path("m.txt")}, ".o, .so or .ll"},
      {{"emit", "p", "-o", folder.path("missing/m.so")}, "cannot write"}};
  for (const auto& [arguments, message] : calls) {
    const Finished run = run_program(arguments);
    EXPECT_EQ(run.status, 2);
    EXPECT_THAT(run.err, HasSubstr(message));
  }
  EXPECT_TRUE(std::filesystem::is_empty(folder.folder()));
}

}  // namespace
}  // namespace forestl::testing

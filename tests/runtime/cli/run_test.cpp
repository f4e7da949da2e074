#include <fcntl.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <thread>

#include "tests/support/program.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

class Program : public ::testing::Test {
 protected:
  std::string script(const std::string& text) const { return folder_.write("job.stl", text); }

 private:
  Scratch folder_;
};

TEST_F(Program, RunsAScriptWithItsOptions) {
  const std::string path = script("let n = 1\nlet list = [0]\nprint(n, list, \"a\")");
  const Finished run = run_program({"run", "--set", "n=-2", path, "--set=list=[1,2]", "--json",
                                    "--threads", "1", "--memory", "1.5G", "--engine", "interp"});
  EXPECT_EQ(run.status, 0);
  EXPECT_EQ(run.out, "-2\n[1,2]\n\"a\"\n");
  EXPECT_EQ(run.err, "");
}

TEST_F(Program, TellsAFailedAssertFromAFault) {
  const Finished failed = run_program({"run", script("print(1)\nassert(1 > 2)\nprint(2)")});
  EXPECT_EQ(failed.status, 1);
  EXPECT_EQ(failed.out, "1\n");
  const Finished faulty = run_program({"run", script("print(1)\nprint(a)")});
  EXPECT_EQ(faulty.status, 2);
  EXPECT_EQ(faulty.out, "");
  EXPECT_THAT(faulty.err, HasSubstr("job.stl:2:7"));
}

TEST_F(Program, RefusesAWrongCall) {
  const std::string path = script("");
  for (const auto& [arguments, fault] :
       std::vector<std::pair<std::vector<std::string>, std::string>>{
           {{"rnu"}, "did you mean `run`?"},
           {{path}, "to run a script"},
           {{"--json", "run", path}, "a subcommand comes before"},
           {{"run"}, "SCRIPT is required"},
           {{"run", "no/such.stl"}, "cannot read no/such.stl"},
           {{"run", "."}, "cannot read ."},
           {{"run", path, "--fast"}, "--fast"},
           {{"run", path, "--engine", "llvm"}, "the choices are jit, interp"},
           {{"run", path, "--threads", "0"}, "from 1 to"},
           {{"run", path, "--seed", "-1"}, "from 0 to"},
           {{"run", path, "--memory", "4X"}, "such as 512M"},
           {{"run", path, "--set", "n"}, "NAME=VALUE"},
           {{"check", path, "--dump", "ast"}, "the choices are syntax"},
       }) {
    const Finished run = run_program(arguments);
    EXPECT_EQ(run.status, 2) << fault;
    EXPECT_THAT(run.err, HasSubstr(fault));
  }
}

TEST_F(Program, AnswersHelpAndVersion) {
  EXPECT_THAT(run_program({"--version"}).out, ::testing::MatchesRegex("forestl [0-9.]+\n"));
  EXPECT_THAT(run_program({"--help"}).out, HasSubstr("Run a script"));
  EXPECT_THAT(run_program({"check", "--help"}).out, HasSubstr("--dump"));
}

TEST_F(Program, ChecksWithoutRunningAndDumpsEachStage) {
  const std::string path = script("formula f = once[0,3] (x > 1)\nprint(f)\nassert(false)");
  const Finished checked = run_program({"check", path});
  EXPECT_EQ(checked.status, 0);
  EXPECT_EQ(checked.out, "");
  for (const auto& [stage, part] :
       std::vector<std::pair<std::string, std::string>>{{"syntax", "operator once"},
                                                        {"typed", "signal x: signal"},
                                                        {"ir", "%3 = once[0,3] %2"},
                                                        {"lowered", ": bool = less 1 %"},
                                                        {"llvm", "fcmp"}}) {
    EXPECT_THAT(run_program({"check", path, "--dump", stage}).out, HasSubstr(part));
  }
}

TEST_F(Program, DumpsTheLoweredLoopOfASystem) {
  const std::string path =
      script("system S {\n state `a b`: real = 0\n next `a b` = sin(`a b`)\n}");
  EXPECT_THAT(run_program({"check", path, "--dump", "lowered"}).out,
              ::testing::AllOf(HasSubstr("record state\n  `a b`: real"),
                               HasSubstr("function run(state: pointer"), HasSubstr("  loop\n    %"),
                               HasSubstr("= call sin %")));
}

TEST_F(Program, ShowsStatisticsOnStandardError) {
  const std::string path = script("import traffic\nprint(count(simulate(Traffic), congested))");
  const Finished run = run_program({"run", path, "--stats"});
  EXPECT_EQ(run.out, run_program({"run", path, "--engine", "interp"}).out);
  EXPECT_THAT(run.err, ::testing::AllOf(HasSubstr("engine jit"), HasSubstr("simulation")));
}

TEST_F(Program, ReportsAFailedWriteButEndsQuietlyOnAClosedPipe) {
  const std::vector<std::string> command{program_path(), "run", script("print(1)")};
  const int full = open("/dev/full", O_WRONLY);
  const Finished failed = Process(command, "", full).wait();
  close(full);
  EXPECT_EQ(failed.status, 2);
  EXPECT_THAT(failed.err, HasSubstr("cannot write to standard output"));

  std::array<int, 2> ends{};
  ASSERT_EQ(pipe(ends.data()), 0);
  close(ends[0]);
  const Finished cut_off = Process(command, "", ends[1]).wait();
  close(ends[1]);
  EXPECT_EQ(cut_off.status, 0);
  EXPECT_EQ(cut_off.err, "");
}

TEST_F(Program, SavesTheBestSoFarAfterAnInterrupt) {
  const Scratch results;
  const std::string saved = results.path("best.stl");
  Process process({program_path(), "run",
                   script("import traffic\nlet data = simulate(Traffic)\nprint(\"searching\")\n"
                          "let best = mine(data, congested, operators = 5)\nsave(best, \"" +
                          saved + "\")")});
  ASSERT_TRUE(process.wait_for_output("searching"));
  // An interrupt before the search has begun would leave no result.
  std::this_thread::sleep_for(std::chrono::seconds(1));
  process.signal(SIGINT);
  EXPECT_EQ(process.wait().status, 130);
  EXPECT_THAT(read_file(saved), HasSubstr("formula causes ="));
}

TEST_F(Program, StopsOnAnInterrupt) {
  Process process({program_path(), "run",
                   script("import traffic\nlet data = simulate(Traffic)\nprint(\"searching\")\n"
                          "let best = mine(data, congested, operators = 5)\n"
                          "print(\"finished\", simulate(Traffic).rows)")});
  ASSERT_TRUE(process.wait_for_output("searching"));
  process.signal(SIGINT);
  const Finished run = process.wait();
  EXPECT_EQ(run.status, 130);
  EXPECT_THAT(run.out, ::testing::Not(HasSubstr("finished")));
}

}  // namespace
}  // namespace forestl::testing

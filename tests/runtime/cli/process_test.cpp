#include <chrono>
#include <csignal>
#include <thread>

#include "tests/support/command.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class AsAProcess : public InAFolder {
 protected:
  /// Runs job.stl through `sh -c`, where the command is `"$@"`.
  Words in_shell(const std::string& line, const std::string& script) const {
    files.write("job.stl", script);
    Words words = command({"run", "job.stl", "--quiet"});
    words.insert(words.begin(), {"sh", "-c", line, "sh"});
    return words;
  }

  /// Prints how many of its simulator's variables start with OMPI_ or PMIX_.
  static constexpr const char* kCountVariables = R"(system S {
  state n: real
  command ["sh", "-c", "while read -r line; do echo '{\"state\":{\"n\":'$(env | grep -cE '^(OMPI|PMIX)_')'}}'; done"]
}
print(column(simulate(S, traces = 1, steps = 2), "n")))";
};
FORESTL_INSTANTIATE(AsAProcess);

TEST_P(AsAProcess, GivesItsBestSoFarOnSigtermHoweverOftenItComes) {
  // The checkpoint shows when the first round is over.
  Process process(in_shell("exec \"$@\"", R"(system S {
  state x: real = 0
  control u: {0, 1}
  noise w = uniform(0, 1)
  next x = w
}
print(refine(S, x > 0.5, operators = 0, min_gain = 1, max_rounds = inf, checkpoint = "job.ckpt"))
print("finished", simulate(S).rows))"));
  for (int wait = 0; wait < 6000; ++wait) {
    if (read_file(files.path("job.ckpt")).find("violations") != std::string::npos) break;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  process.signal(SIGTERM);
  process.signal(SIGTERM);
  const Finished ended = process.wait();
  EXPECT_EQ(ended.status, 128 + SIGTERM);
  EXPECT_THAT(ended.out, AllOf(HasSubstr("interrupted"), Not(HasSubstr("finished"))));
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(files.folder()), {}), 2);
}

TEST_P(AsAProcess, LeavesAnIgnoredInterruptIgnored) {
  const std::string script = R"(system S {
  state n: real
  command ["sh", "-c", "read -r line; kill -INT $PPID; sleep 0.1; echo '{\"state\":{\"n\":1}}'"]
}
print(simulate(S, traces = 1, steps = 1).rows))";
  EXPECT_EQ(Process(in_shell("exec \"$@\"", script)).wait().status, 130);
  EXPECT_THAT(Process(in_shell("trap '' INT; exec \"$@\"", script)).wait(), JustPrints("1\n"));
}

TEST_P(AsAProcess, WorksWithAStandardStreamClosed) {
  EXPECT_EQ(Process(in_shell("\"$@\" <&- 2>&-", kCountVariables)).wait().status, 0);
  EXPECT_THAT(Process(in_shell("\"$@\" >&-", kCountVariables)).wait(),
              IsRefusedWith("cannot write to standard output"));
}

TEST_P(AsAProcess, KeepsALaunchersVariablesFromASimulator) {
  const std::string start = "env -i PATH=\"$PATH\" OMPI_MCA_btl=self ";
  EXPECT_THAT(Process(in_shell(start + "\"$@\"", kCountVariables)).wait(), JustPrints("[1, 1]\n"));
  EXPECT_THAT(Process(in_shell(start + "PMIX_RANK=0 \"$@\"", kCountVariables)).wait(),
              JustPrints("[0, 0]\n"));
}

TEST_P(AsAProcess, NeverWritesOverARunningScript) {
  files.write("plant.stl", "formula f = x > 1\n");
  std::filesystem::create_symlink("job.stl", files.path("link.h"));
  for (const std::string call :
       {"save(f, \"job.stl\")", "save(f, here(\"./plant.stl\"))", "emit(f, \"link.h\")"}) {
    const std::string script = "import \"plant.stl\"\n" + call;
    EXPECT_THAT(run_job(script), IsRefusedWith("is a script that is running"));
    EXPECT_EQ(read_file(files.path("job.stl")), script);
  }
  EXPECT_THAT(run({"repl", "plant.stl"}, "save(f, \"plant.stl\")\n").err, HasSubstr("is running"));
  EXPECT_EQ(read_file(files.path("plant.stl")), "formula f = x > 1\n");
}

TEST_P(AsAProcess, WarnsBeforeItReplacesOtherInput) {
  files.write("log.csv", "x\n1\n");
  EXPECT_THAT(run_job("save(load(\"log.csv\"), \"log.csv\")"), WarnsOf("this replaces log.csv"));
  EXPECT_THAT(run_job("save(x > 1, \"found.stl\")\nsave(load(\"log.csv\"), \"copy.csv\")\n"
                      "save(load(\"copy.csv\"), \"copy.csv\")"),
              JustPrints(""));
  EXPECT_THAT(run_job("import \"found.stl\"\nsave(causes or x < 0, \"found.stl\")"),
              WarnsOf("this replaces found.stl"));
  EXPECT_THAT(read_file(files.path("found.stl")), HasSubstr("causes_2 = x < 0"));

  files.write("log.html", "x\n1\n");
  EXPECT_THAT(run({"mine", "log.html", "--label", "x", "--report", "log.html"}),
              IsRefusedWith("is a log of this command"));
}

TEST_P(AsAProcess, HoldsALongDelayOnce) {
  const auto peak_bytes = [&](const std::string& steps) {
    Process process(command({"eval", "x > delay(x, " + steps + ")", "-"}), "x\n1\n");
    EXPECT_THAT(process.wait(), JustPrints("step,value\n0,0\n"));
    return process.peak_kibibytes() * 1024;
  };
  EXPECT_LT(peak_bytes("2e7") - peak_bytes("2"), 20'000'000L * 8 * 3 / 2);
}

}  // namespace
}  // namespace forestl::testing

#include "tests/support/terminal.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/wait.h>

#include <csignal>
#include <optional>
#include <sstream>

#include "tests/support/engines.hpp"
#include "tests/support/scratch.hpp"

namespace forestl::cli {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using testing::Terminal;

const std::string kUp = "\x1b[A";
const std::string kLeft = "\x1b[D";
const std::string kDelete = "\x1b[3~";
const std::string kCtrlA = "\x01";
const std::string kCtrlC = "\x03";

class ReplTerminal : public testing::OnBothEngines {
 protected:
  ReplTerminal() {
    scratch.write("logs/pump.csv", "pressure,Volume Flow\n1,5\n4,5\n9,6\n2,7\n");
    start();
  }

  void start(std::vector<std::string> environment = {"LANG=C.UTF-8"}) {
    const std::string engine(engine::name(GetParam()));
    repl.emplace(scratch.folder(), std::vector<std::string>{"repl", "--engine", engine},
                 std::move(environment));
    repl->wait_for(Terminal::kPrompt);
  }

  /// Types `keys` and Tab, and waits for what that adds.
  void complete(const std::string& keys, std::string_view added) {
    repl->press(keys + '\t');
    repl->wait_for(added);
  }

  testing::Scratch scratch;
  std::optional<Terminal> repl;
};
FORESTL_INSTANTIATE(ReplTerminal);

TEST_P(ReplTerminal, EditsLinesAndRemembersThemAcrossRuns) {
  EXPECT_EQ(repl->enter("1 + 39\x7f" + kLeft + "2" + kCtrlA + kDelete + "100"), "123\n");
  EXPECT_EQ(repl->enter(kUp + " + 1"), "124\n");
  EXPECT_EQ(repl->enter("\"größe\""), "größe\n");
  EXPECT_EQ(repl->leave(), 0);
  start();
  EXPECT_EQ(repl->enter(kUp + kUp), "124\n");
}

TEST_P(ReplTerminal, KeepsEveryLetterWithoutALocale) {
  for (const char* setting : {"LANG=", "LC_ALL=C", "LANG=xx_YY.UTF-8"}) {
    start({setting});
    EXPECT_EQ(repl->enter("\"Größe\" == \"Gre\""), "false\n") << setting;
  }
}

TEST_P(ReplTerminal, EndsOnSigterm) {
  repl->press("1 +");
  repl->wait_for("+");
  kill(repl->process(), SIGTERM);
  int status = 0;
  ASSERT_EQ(waitpid(repl->process(), &status, 0), repl->process());
  EXPECT_TRUE(WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM) << status;
}

TEST_P(ReplTerminal, CompletesCommandsPathsKeywordsSignalsAndBuiltIns) {
  complete(":lo", "ad");
  complete("lo", "gs/");
  complete("p", "ump.csv");
  EXPECT_THAT(repl->enter(""), HasSubstr("using `data`: 4 steps in 1 trace"));

  complete("hist", "orically");
  complete("[0,1] (pres", "sure");
  complete(" > 3 and Vol", "Flow`");
  EXPECT_THAT(repl->enter(" < 7)"), HasSubstr("true at 1 of 4 steps (25.0%), first at step 2"));

  complete("cou", "nt(");
  EXPECT_EQ(repl->enter("data, pressure > 1)"), "3\n");
  complete("data.ro", "ws");
  EXPECT_EQ(repl->enter(""), "4\n");

  repl->press("si\t");
  EXPECT_THAT(repl->wait_for(Terminal::kPrompt), AllOf(HasSubstr("simulate("), HasSubstr("since")));
}

TEST_P(ReplTerminal, TakesAPastedSystem) {
  repl->press(
      "system Tank {\r\tstate level: real in 0..99 = 0\t# litres\r\r\tcontrol\tpump: {0, 1}\r"
      "\tnext level = min(99,\r\t\tlevel + pump)\r}\rsimulate(Tank, steps = 111).rows\r");
  const std::string shown = repl->wait_for("2220\n");
  EXPECT_THAT(shown, AllOf(HasSubstr("     ... "), Not(HasSubstr("error"))));
}

TEST_P(ReplTerminal, CtrlCDropsWhatIsBeingTyped) {
  repl->press("let x = [1,\r");
  repl->wait_for("... ");
  repl->press("2" + kCtrlC);
  repl->wait_for(Terminal::kPrompt);
  EXPECT_EQ(repl->enter("6 * 7"), "42\n");
  EXPECT_EQ(repl->leave(), 0);
}

TEST_P(ReplTerminal, CtrlCStopsASearchAndNothingElse) {
  repl->enter("import traffic");
  repl->enter(":use simulate(Traffic)");
  repl->press("let found = mine(data, congested, operators = 0..6, patience = 6, times = 0..30)\r");
  repl->wait_for("% done");
  repl->press(kCtrlC);
  EXPECT_THAT(repl->wait_for(Terminal::kPrompt), HasSubstr("interrupted"));
  EXPECT_EQ(repl->enter("[found.exhaustive, count(data, true)]"), "[false, 2000]\n");
  EXPECT_EQ(repl->leave(), 0);
}

TEST_P(ReplTerminal, RespectsNoColorAndTheLocale) {
  const auto timeline = [&] {
    repl->enter(":load logs/pump.csv");
    return repl->enter("pressure > 3");
  };
  EXPECT_THAT(timeline(), HasSubstr("\x1b[32m████████"));
  start({"LANG=C", "NO_COLOR=1"});
  EXPECT_THAT(timeline(), HasSubstr("pressure > 3 ....########.... 2\n"));
}

/// The executable memory of `process` that no file backs.
std::size_t compiled_bytes(pid_t process) {
  std::istringstream maps(testing::read_file(fmt::format("/proc/{}/maps", process)));
  std::size_t total = 0;
  for (std::string line; std::getline(maps, line);) {
    if (line.find(" r-xp 00000000 00:00 0") == std::string::npos) continue;
    total +=
        std::stoull(line.substr(line.find('-') + 1), nullptr, 16) - std::stoull(line, nullptr, 16);
  }
  return total;
}

TEST(ReplMemory, ThousandsOfFormulasLeakNoCompiledCode) {
  const testing::Scratch scratch;
  Terminal repl(scratch.folder(), {});
  repl.wait_for(Terminal::kPrompt);
  repl.enter(":load " + scratch.write("x.csv", "x\n1\n2\n3\n"));
  const std::size_t at_start = compiled_bytes(repl.process());
  // Robustness compiles each formula; a timeline compiles only operators.
  const auto try_formulas = [&](int first, int last) {
    for (int i = first; i < last; ++i) {
      ASSERT_EQ(repl.enter(fmt::format("let margin = robustness(data, x > {})", i)), "");
      ASSERT_THAT(repl.enter(fmt::format("once[0,{0}] (x < {0})", i)), HasSubstr("of 3 steps"));
    }
  };
  try_formulas(0, 100);
  const std::size_t warm = compiled_bytes(repl.process());
  ASSERT_GT(warm, at_start);
  try_formulas(100, 1100);
  // Each function that leaked would keep a page.
  EXPECT_LE(compiled_bytes(repl.process()), warm + 16 * 4096);
}

}  // namespace
}  // namespace forestl::cli

#include <gmock/gmock.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <fstream>
#include <set>
#include <thread>

#include "grammar/diagnostic.hpp"
#include "runtime/simulate/simulate.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/program.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using simulation::simulate;
using ::testing::AllOf;
using ::testing::HasSubstr;

FORESTL_ON_BOTH_ENGINES(OutsideSimulators);

ir::System counter(const std::string& fault) {
  return {.name = "Counter",
          .states = {{{.name = "count", .low = 0, .high = 100}}, {{"seed"}}, {{"pid"}}},
          .controls = {{"up", ir::SignalType::Int, ir::Role::Control, 0, 1, {0, 1}}},
          .command = {"python3", "tests/runtime/simulate/mock_simulator.py", fault}};
}

std::set<double> distinct(const data::Dataset& dataset, const char* column) {
  return {dataset.find(column)->samples.begin(), dataset.find(column)->samples.end()};
}

/// A killed orphan takes a moment to go, and stays a zombie until some process reaps it.
bool ends(double pid) {
  for (int attempt = 0; attempt < 500; ++attempt) {
    std::string status;
    std::getline(std::ifstream("/proc/" + std::to_string(static_cast<int>(pid)) + "/stat"), status);
    if (status.empty() || status.find(") Z ") != std::string::npos) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return false;
}

TEST_P(OutsideSimulators, ObeyTheControllerOnAnyNumberOfThreads) {
  const ir::System system = counter("none");
  const ir::NodeId high = graph.binary(ir::Op::Greater, graph.signal("count"), graph.number(4));
  const ir::NodeId cause = graph.prev(graph.binary(ir::Op::And, graph.signal("up"), high));
  const ir::Controller controller = ir::make_controller(graph, {&cause, 1}, system.signals(), "it");
  const simulation::Experiment experiment{system, nullptr, &controller, 6, 50};
  context.threads = 1;
  const data::Dataset alone = simulate(context, experiment);
  EXPECT_EQ(std::ranges::max(alone.find("count")->samples), 5);
  EXPECT_EQ(distinct(alone, "seed").size(), 6U);
  EXPECT_EQ(distinct(simulate(context, experiment), "pid"), distinct(alone, "pid"));

  context.threads = 2;
  const data::Dataset together = simulate(context, experiment);
  EXPECT_EQ(together.find("count")->samples, alone.find("count")->samples);
  EXPECT_EQ(together.find("seed")->samples, alone.find("seed")->samples);
  EXPECT_EQ(simulation::observe(context, experiment, high).violations,
            std::ranges::count(alone.find("count")->samples, 5));
}

TEST_P(OutsideSimulators, FaultsComeWithTheEndOfStandardError) {
  const auto failure = [&](const ir::System& system) {
    try {
      simulate(context, {.system = system, .traces = 1});
    } catch (const Error& error) {
      return render(error);
    }
    return std::string();
  };
  const auto says = [](const char* text) {
    return AllOf(HasSubstr("in trace 0 at step 3"), HasSubstr(text), HasSubstr("the last words"));
  };
  EXPECT_THAT(failure(counter("die")), says("ended with status 3"));
  EXPECT_THAT(failure(counter("babble")), says("Loading model..."));
  EXPECT_THAT(failure(counter("forget")), says("answered without `count`"));
  EXPECT_THAT(failure(counter("mistype")), says("`count` that is not a number"));
  EXPECT_THAT(failure(counter("overflow")), HasSubstr("`count` became 1000 in trace 0 at step 3"));

  // Starting the child first keeps a slow start from counting as the hang.
  const ir::System hanging = counter("hang");
  simulate(context, {.system = hanging, .traces = 1, .steps = 2});
  context.simulator_timeout = 1;
  EXPECT_THAT(failure(hanging), says("did not answer within 1 s"));

  ir::System unsplit = counter("none");
  unsplit.command = {"python3 --version"};
  EXPECT_THAT(failure(unsplit), HasSubstr("cannot be started: No such file"));
}

/// Two cells that fill under their controls. The simulator is done once their sum reaches `full`.
std::string cells(int full, const std::string& items = "") {
  return R"(
system Cells {
  state level[2]: int in 0..9
  control fill[2]: {0, 1}
  output total = level[0] + level[1]
  command ["python3", "tests/runtime/simulate/mock_cells.py", ")" +
         std::to_string(full) + "\"]\n" + items + R"(
}
policy uneven {
  fill[0] = 1
  fill[1] = total >= 2
}
)";
}

TEST_P(OutsideSimulators, EndTracesAndSpeakInArrays) {
  const std::string totals = R"(print(column(simulate(Cells, 2, policy = uneven), "total")))";
  EXPECT_EQ(run_script(context, cells(5) + totals), "[0, 1, 2, 4, 6, 0, 1, 2, 4, 6]\n");
  EXPECT_EQ(run_script(context, cells(0) + totals), "[0, 0]\n");
  EXPECT_EQ(run_script(context, cells(5, "done total == 2") + totals), "[0, 1, 2, 0, 1, 2]\n");
  EXPECT_EQ(run_script(context, cells(5) + R"(
let a = assess(Cells, level[1] == 2, traces = 3, policy = uneven)
print(a.total_steps, a.violations, a.rate)
)"),
            "15 3 0.2\n");
}

TEST_P(OutsideSimulators, GoOnWithAWarningAfterADoneThatIsNoBoolean) {
  std::vector<std::string> warnings;
  context.show_warning = [&](const Diagnostic& warning) { warnings.push_back(warning.message); };
  EXPECT_EQ(simulate(context, {.system = counter("hint"), .traces = 2, .steps = 6}).rows(), 12U);
  EXPECT_THAT(warnings, ::testing::ElementsAre(HasSubstr("neither true nor false")));
}

TEST(OutsideSimulator, LeavesNoProcessBehind) {
  for (const char* behaviour : {"none", "spawn"}) {
    std::set<double> pids;
    {
      Context context(engine::Kind::Interp);
      pids = distinct(simulate(context, {.system = counter(behaviour), .steps = 2}), "pid");
    }
    EXPECT_TRUE(std::ranges::all_of(pids, ends)) << behaviour;
  }
}

TEST_P(OutsideSimulators, GetTheirInputThoughTheHostHasNone) {
  const int input = dup(STDIN_FILENO);
  close(STDIN_FILENO);
  {
    Context host(GetParam());
    EXPECT_EQ(simulate(host, {.system = counter("none"), .traces = 1, .steps = 2}).rows(), 2U);
  }
  dup2(input, STDIN_FILENO);
  close(input);
}

TEST(OutsideSimulator, TakesWhatItStartedAlongWhenForestlIsKilled) {
  const Scratch scratch;
  const std::string script = scratch.write("job.stl", R"(
system Counter {
  state count, seed, pid: real
  control up: {0, 1}
  command ["python3", "tests/runtime/simulate/mock_simulator.py", "spawn"]
}
print(column(simulate(Counter, traces = 1, steps = 2), "pid")[0])
print(simulate(Counter, traces = 1_000_000, steps = 2))
)");
  for (const int signal : {SIGKILL, SIGTERM}) {
    Process program({program_path(), "run", script, "--threads", "1"});
    ASSERT_TRUE(program.wait_for_output("\n"));
    program.signal(signal);
    const Finished killed = program.wait();
    EXPECT_EQ(killed.status, 128 + signal);
    EXPECT_TRUE(ends(std::stod(killed.out))) << signal;
  }
}

}  // namespace
}  // namespace forestl::testing

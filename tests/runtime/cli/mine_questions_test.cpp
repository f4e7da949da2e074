#include <fmt/format.h>
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <random>

#include "tests/support/command.hpp"

/// `forestl mine` for warnings, for whole traces, and for good files against bad ones.
namespace forestl::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using Json = nlohmann::json;

/// A trip comes three steps after `heat` passes 8.
std::string oven_log(std::uint64_t seed, int rows) {
  std::mt19937_64 random(seed);
  std::string text = "time_s,heat,hum,trip\n";
  std::vector<int> heat;
  for (int row = 0; row < rows; ++row) {
    heat.push_back(row % 25 == 5 + static_cast<int>(seed) ? 9 : static_cast<int>(random() % 8));
    const bool trips = row >= 3 && heat[heat.size() - 4] > 8;
    text += fmt::format("{},{},{},{}\n", 2 * row, heat.back(), random() % 100, trips ? 1 : 0);
  }
  return text;
}

std::string rig_log(std::uint64_t seed, int lift) {
  std::mt19937_64 random(seed);
  std::string text = "flow,bad\n";
  for (int row = 0; row < 80; ++row) {
    text += fmt::format("{},{}\n", lift + static_cast<int>(random() % 10), random() % 7);
  }
  return text;
}

class MineQuestions : public InAFolder {
 protected:
  /// What the command gives, once the script that it prints has given the same.
  Json mined(Words arguments) const {
    arguments.insert(arguments.begin(), "mine");
    arguments.emplace_back("--script");
    const Finished scripted = run_job(run(arguments).out, {"--json"});
    arguments.back() = "--json";
    const Finished direct = run(arguments);
    EXPECT_EQ(direct.status, 0) << direct.err;
    Json found = Json::parse(direct.out);
    const std::size_t line = scripted.out.find('\n');
    EXPECT_EQ(Json::parse(scripted.out.substr(0, line))["formula"], found["formula"]);
    if (found.contains("test")) {
      EXPECT_EQ(Json::parse(scripted.out.substr(line))["events"], found["test"]["events"]);
    }
    return found;
  }
};
FORESTL_INSTANTIATE(MineQuestions);

TEST_P(MineQuestions, WarnsAheadAndCountsEvents) {
  files.write("oven.csv", oven_log(1, 1'000));
  files.write("later.csv", oven_log(2, 500));
  const Words call{"oven.csv",  "--label",   "trip", "--test",
                   "later.csv", "--horizon", "4",    "--ahead"};
  for (const char* ahead : {"3", "6s"}) {
    Words arguments = call;
    arguments.emplace_back(ahead);
    const Json found = mined(arguments);
    EXPECT_THAT(found["formula"], ::testing::MatchesRegex(R"(once.0,2. .heat > [78].)"));
    EXPECT_EQ(found["ahead"], 3);
    EXPECT_EQ(found["test"]["f_beta"], 1);
    EXPECT_EQ(found["test"]["events"], Json::parse(R"({"total": 20, "caught": 20, "early": 20,
        "false_alarms": 0, "false_alarms_per_hour": 0, "median_lead": 3})"));
  }
}

TEST_P(MineQuestions, ShowsEventsInTheTableAndTheReport) {
  files.write("oven.csv", oven_log(1, 1'000));
  const Finished found = run({"mine", "oven.csv", "--label", "trip", "--ahead", "3", "--horizon",
                              "4", "--report", "page.html"});
  EXPECT_THAT(found.out, ::testing::ContainsRegex("median lead +false alarms +an hour\n"));
  EXPECT_THAT(found.out, ::testing::ContainsRegex("all mined steps +40 +40 +40 +3 +0 +0\n"));
  const std::string page = read_file(files.path("page.html"));
  EXPECT_THAT(page, HasSubstr("Event 21 of 40, at step 509: caught 3 steps early"));
  EXPECT_THAT(page, HasSubstr("<path class=\"threshold\""));
}

TEST_P(MineQuestions, SaysIfTheHourRestsOnAnAssumedUnit) {
  files.write("seconds.csv", oven_log(1, 300));
  files.write("bare.csv", oven_log(1, 300).replace(0, 6, "time"));
  const auto said = [&](const char* file) {
    return run({"mine", file, "--label", "trip", "--horizon", "4"}).err;
  };
  EXPECT_THAT(said("bare.csv"), HasSubstr("an hour, bare.csv does not give the unit of `time`"));
  EXPECT_THAT(said("seconds.csv"), Not(HasSubstr("an hour")));
}

TEST_P(MineQuestions, GivesWarningsThatAControllerTakes) {
  const std::string plant = R"(
system Kiln {
  state heat: real = uniform(0, 4)
  control burner: {0, 1}
  next heat = if heat > 9 then 0 else max(heat + (if burner == 1 then 2 else -1), 0)
}
label scorched = heat > 9
let data = simulate(Kiln, traces = 20, steps = 100)
fn left(found) = count(simulate(Kiln, controller = controller(Kiln, found)), scorched)
print(count(data, scorched) > 50)
)";
  EXPECT_THAT(
      run_job(plant + "print(left(mine(data, scorched, ahead = 1, operators = 0, beta = 2)))"),
      JustPrints("true\n0\n"));
  EXPECT_THAT(
      run_job(plant +
              "print(mine(data, scorched, ahead = 1, beam = 4, validation = 0.25).formula)"),
      JustPrints("true\nburner == 1 and heat > 7\n"));
}

TEST_P(MineQuestions, WarnsByNoOutputThatIsUnknownAtTheChoice) {
  const std::string plant = R"(
system Noisy {
  state x: real = uniform(0, 4)
  control u: {0, 1}
  noise w = uniform(0, 0.1)
  output m = x + 2 * u + w
  next x = if x > 9 then 0 else max(x + (if u == 1 then 2 else -1), 0)
}
let data = simulate(Noisy, traces = 20, steps = 100)
fn left(found) = count(simulate(Noisy, controller = controller(Noisy, found)), x > 9)
)";
  for (const char* method : {"operators = 0..1", "beam = 4, validation = 0.25"}) {
    const std::string call =
        fmt::format("mine(data, x > 9, ahead = 1, ignore = [x], beta = 2, {})", method);
    const Finished taken = run_job(plant + "print(left(" + call + ") < count(data, x > 9))");
    EXPECT_EQ(taken.out, "true\n") << taken.err;
  }
}

TEST_P(MineQuestions, JudgesEachTraceAsAWhole) {
  std::string log = "trace,temp,slow\n";
  for (int row = 0; row < 40 * 12; ++row) {
    const bool is_slow = row / 12 % 3 == 0;
    const bool peaks = is_slow && row % 12 == row / 12 % 11;
    log += fmt::format("{},{},{}\n", row / 12, peaks ? 80 : 60 - row * 7 % 13, is_slow ? 1 : 0);
  }
  files.write("batches.csv", log);
  const Json found = mined({"batches.csv", "--label", "slow", "--per-trace"});
  EXPECT_EQ(found["formula"], "once (temp > 70)");
  EXPECT_EQ(found["tp"], 14);
  EXPECT_EQ(found["tn"], 26);
  EXPECT_THAT(
      run_job(R"(print(mine(load("batches.csv"), slow, per_trace = true, operators = 1).f_beta))"),
      JustPrints("1\n"));
}

TEST_P(MineQuestions, TellsGoodFilesFromBadOnesAndKeepsAColumnCalledBad) {
  for (std::uint64_t i = 0; i < 6; ++i)
    files.write(fmt::format("{}.csv", i), rig_log(i, i < 3 ? 0 : 21));
  const Json found = mined({"--good", "0.csv", "1.csv", "--bad", "3.csv", "4.csv", "--test-good",
                            "2.csv", "--test-bad", "5.csv"});
  EXPECT_THAT(found["formula"], ::testing::MatchesRegex("flow > (9|1.|20)"));
  EXPECT_EQ(found["test"]["f_beta"], 1);
  EXPECT_EQ(found["events"]["total"], 2);
}

TEST_P(MineQuestions, RefusesOptionsThatDoNotGoTogether) {
  files.write("a.csv", rig_log(1, 0));
  files.write("b.csv", rig_log(2, 9));
  for (const auto& [arguments, reason] : std::vector<std::pair<Words, std::string>>{
           {{"--good", "a.csv"}, "--good and --bad go together"},
           {{"--good", "a.csv", "--bad", "./a.csv"}, "both the good files and the bad ones"},
           {{"--good", "a.csv", "--bad", "b.csv", "--label", "bad"}, "--label does not go with"},
           {{"--good", "a.csv", "--bad", "b.csv", "--test", "a.csv"}, "--test-good"},
           {{"--good", "a.csv", "--bad", "b.csv", "--ahead", "2"}, "--ahead does not go with"},
           {{"a.csv", "--label", "bad", "--ahead", "0"}, "--ahead cannot be `0`"},
           {{"a.csv", "--label", "bad", "--ahead", "soon"}, "--ahead cannot be `soon`"},
           {{"a.csv", "--label", "bad", "--ahead", "1e1"}, "--ahead cannot be `1e1`"},
           {{"a.csv", "--label", "bad", "--ahead", "1e30s", "--period", "1s"}, "must be from 1 to"},
           {{"a.csv", "--label", "bad", "--ahead", "2", "--per-trace", "--script"}, "do not go"},
           {{"a.csv", "--label", "bad", "--ahead", "5s"}, "has no period"},
           {{"a.csv", "--label", "bad", "--ahead", "2", "--per-trace"}, "do not go together"},
           {{"--label", "bad"}, "FILE is required"}}) {
    Words call{"mine"};
    call.insert(call.end(), arguments.begin(), arguments.end());
    EXPECT_THAT(run(call), IsRefusedWith(reason));
  }
}

TEST_P(MineQuestions, SaysOnceWhatHoldsForManyFilesOrColumns) {
  for (std::size_t i = 0; i < 12; ++i) {
    files.write(fmt::format("run{}.csv", i),
                "x,a,b,trip\n" + std::string(i % 2, '1') + ",1,1,0\n,2,2,1\n3,3,3,0\n4,x,y,0\n");
  }
  const std::string said = run({"mine", "run*.csv", "--label", "trip"}).err;
  EXPECT_EQ(said.find("is held"), said.rfind("is held")) << said;
  EXPECT_THAT(said, HasSubstr("likewise in 11 other files"));
  EXPECT_EQ(said.find("left out of the search"), said.rfind("left out of the search")) << said;
  EXPECT_THAT(said, HasSubstr("`b` cannot be read either"));
  EXPECT_THAT(run({"mine", "run*.csv", "--label", "trip", "--verbose"}).err,
              ::testing::AllOf(HasSubstr("run11.csv"), Not(HasSubstr("likewise"))));
}

}  // namespace
}  // namespace forestl::testing

#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/support/program.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;
using Json = nlohmann::json;

/// Has the logs of the pump example.
class MineCommand : public ::testing::Test {
 protected:
  void SetUp() override {
    const Finished recorded =
        run_program({"run", "examples/pump/record.stl", "--set", "folder=" + scratch.path("")});
    ASSERT_EQ(recorded.status, 0) << recorded.err;
  }

  Finished mine(std::vector<std::string> more) const {
    more.insert(more.begin(), {"mine", log, "--label", "tripped"});
    return run_program(std::move(more));
  }

  Scratch scratch;
  std::string log = scratch.path("pump.csv");
  std::string later = scratch.path("pump_later.csv");
};

TEST_F(MineCommand, ExplainsThePumpAsTheDocsShow) {
  const Finished run = mine({"--test", later});
  EXPECT_EQ(run.status, 0);
  EXPECT_EQ(run.err,
            "note: `hours` counts the rows, and so can be no cause; to search one, give it as a "
            "feature\n");
  EXPECT_THAT(run.out, HasSubstr("historically[1,4] (inlet < 1.6)"));
  EXPECT_THAT(run.out, HasSubstr(R"(historically[1,2] (valve == "shut"))"));
  EXPECT_THAT(read_file("docs/logs.md"), HasSubstr(run.out.substr(run.out.find("scored on"))));
}

TEST_F(MineCommand, WritesJsonThatIsTheSameOnBothEnginesAndAnyThreads) {
  const Finished run = mine({"--test", later, "--json", "--threads", "3"});
  EXPECT_EQ(mine({"--test", later, "--json", "--threads", "1", "--engine", "interp"}).out, run.out);
  const Json found = Json::parse(run.out);
  EXPECT_EQ(found["causes"].size(), 2U);
  EXPECT_EQ(found["warnings"], Json::array());
  for (const Json& part : {found, found["training"], found["held_back"], found["test"]}) {
    EXPECT_GT(part["f_beta"], 0.9);
    EXPECT_LT(part["always_true"], 0.2);
  }
}

TEST_F(MineCommand, PrintsAScriptThatFindsTheSameCauses) {
  std::vector<std::string> options{"--controls", "valve", "--ignore", "hours,ambient", "--beta",
                                   "0.5",        "--na",  "-999",     "--header",      "1",
                                   "--horizon",  "3",     "--test",   later,           "--json"};
  Json direct = Json::parse(mine(options).out);
  EXPECT_THAT(direct["formula"], HasSubstr(R"(historically[1,2] (valve == "shut") and prev)"));

  options.back() = "--script";
  const std::string script = scratch.write("mine.stl", mine(options).out);
  const Finished run = run_program({"run", script, "--json"});
  ASSERT_EQ(run.status, 0) << run.err;
  const std::size_t first_line = run.out.find('\n');
  EXPECT_EQ(Json::parse(run.out.substr(first_line))["f_beta"], direct["test"]["f_beta"]);
  direct.erase("test");
  EXPECT_EQ(Json::parse(run.out.substr(0, first_line)), direct);
}

TEST_F(MineCommand, PrintsAScriptWhoseReportHasTheTestFiles) {
  const std::string page = scratch.path("pump.html");
  const Finished printed =
      mine({"--max-causes", "1", "--test", later, "--report", page, "--script"});
  const Finished run = run_program({"run", scratch.write("mine.stl", printed.out)});
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(read_file(page), HasSubstr("Test data"));
}

TEST_F(MineCommand, SavesTheCausesAndAReport) {
  const Finished run = mine({"--max-causes", "1", "--save", scratch.path("causes.stl"), "--test",
                             later, "--report", scratch.path("pump.html")});
  ASSERT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(read_file(scratch.path("pump.html")), HasSubstr("Test data"));
  EXPECT_THAT(read_file(scratch.path("causes.stl")), Not(HasSubstr("causes_2")));
  const std::string user = scratch.write("use.stl", "import \"causes.stl\"\nprint(causes)\n");
  const std::string cause = run_program({"run", user}).out;
  EXPECT_THAT(cause, HasSubstr(" and "));
  EXPECT_THAT(run.out, HasSubstr(cause));
}

TEST_F(MineCommand, WarnsEvenWhenQuietIfTheTestFilesDisagree) {
  std::string other = read_file(later);
  other.replace(other.find("inlet,speed,current"), 19, "current,inlet,speed");
  const Finished run = mine({"--test", scratch.write("other.csv", other), "--quiet"});
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.err, HasSubstr("warning: the result does not carry over: on the test files"));
}

TEST_F(MineCommand, WarnsOfAColumnThatItCouldNotReadAlsoInTheReport) {
  const std::string bad = scratch.write("bad.csv", "load,trip\n1,0\n9,1\nBad,0\n1,0\n9,1\n");
  const std::string page = scratch.path("bad.html");
  const Finished run =
      run_program({"mine", bad, "--label", "trip", "--quiet", "--json", "--report", page});
  constexpr std::string_view kWarning = "`load` is left out of the search";
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.err, HasSubstr(kWarning));
  EXPECT_THAT(Json::parse(run.out)["warnings"].dump(), HasSubstr(kWarning));
  EXPECT_THAT(read_file(page), HasSubstr(kWarning));
}

TEST_F(MineCommand, KeepsTheCausesIfTheTestFilesLackTheirColumns) {
  const Finished run = mine({"--test", scratch.write("bare.csv", "tripped,other\n0,1\n1,2\n"),
                             "--save", scratch.path("causes.stl")});
  EXPECT_EQ(run.status, 2);
  EXPECT_THAT(run.err, HasSubstr("is not a signal"));
  EXPECT_THAT(run.out, HasSubstr("inlet < 1.6"));
  EXPECT_THAT(read_file(scratch.path("causes.stl")), HasSubstr("inlet < 1.6"));
}

TEST_F(MineCommand, NotesTestFilesWithAnotherPeriod) {
  const std::string quick = scratch.write("quick.csv", "time,x,bad\n0,1,0\n1,5,1\n2,1,0\n3,5,1\n");
  const std::string slow = scratch.write("slow.csv", "time,x,bad\n0,1,0\n2,5,1\n4,1,0\n6,5,1\n");
  const auto messages = [&](const std::string& test) {
    return run_program({"mine", quick, "--label", "bad", "--test", test}).err;
  };
  EXPECT_THAT(messages(slow), HasSubstr("slow.csv has a period of 2 s"));
  EXPECT_THAT(messages(quick), Not(HasSubstr("has a period")));
}

TEST_F(MineCommand, PointsOutCausesThatOnlyEchoTheLabel) {
  EXPECT_THAT(run_program({"mine", log, "--label", "inlet < 1.5"}).err,
              HasSubstr("--ignore inlet"));
}

TEST_F(MineCommand, SaysWhyThereIsNothingToFind) {
  const Finished run = run_program({"mine", log, "--label", "speed > 1000"});
  EXPECT_EQ(run.status, 0);
  EXPECT_THAT(run.out, HasSubstr("the label never holds"));
}

TEST_F(MineCommand, RefusesFaultyCallsWithAReason) {
  const std::vector<std::pair<std::vector<std::string>, std::string>> calls{
      {{"--ignore", "sped"}, "`sped` is not a signal"},
      {{"--beta", "much"}, "--beta cannot be `much`"},
      {{"--validation", "1"}, "--validation cannot be `1`"},
      {{"--save", log}, "end the name in .stl"},
      {{"--report", "page.pdf"}, "`.html`"},
      {{"--save", scratch.path("absent/causes.stl")}, "create the folder"},
      {{"--report", scratch.path("absent/page.html")}, "create the folder"},
      {{"--test", scratch.write("bare.csv", "a,b\n1,2\n")}, "`tripped` is not a signal"}};
  for (const auto& [options, reason] : calls) {
    const Finished run = mine(options);
    EXPECT_EQ(run.status, 2) << options.front();
    EXPECT_THAT(run.err, HasSubstr(reason));
    EXPECT_EQ(run.out, "");
  }
  EXPECT_THAT(run_program({"mine", log}).err, HasSubstr("--label"));
}

}  // namespace
}  // namespace forestl::testing

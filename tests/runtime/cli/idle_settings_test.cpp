#include <fmt/format.h>

#include "tests/support/command.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

class IdleSetting : public InAFolder {
 protected:
  /// `now` is `x > 0`, and `lately` holds where that did in the last 6 steps.
  IdleSetting() {
    std::string log = "time,x,now,lately\n";
    for (int k = 0, last = -9; k < 800; ++k) {
      if (k * k * 7 % 101 < 6) last = k;
      log += fmt::format("{},{:d},{:d},{:d}\n", k, last == k, last == k, k - last <= 6);
    }
    files.write("log.csv", log);
  }

  Finished mine(const std::string& arguments) const {
    return run_job(
        "template t(b: time in 1..2) = once[0,b] x\nsearch s { domain time = {1} }\n"
        "print(mine(load(\"log.csv\"), " +
            arguments + ").formula)",
        {});
  }

  Finished control(const std::string& method, const std::string& setting) const {
    return run_job(
        fmt::format("import pumps\nimport causes\n"
                    "print({}(Pumps, failure, max_rounds = 0, traces = 2, steps = 5, {}).rounds)",
                    method, setting),
        {});
  }
};
FORESTL_INSTANTIATE(IdleSetting);

TEST_P(IdleSetting, OfAControllerSearchGetsANote) {
  for (const std::string setting :
       {"rates = {1}", "beam = 5", "validation = 0.2", "patience = 2", "min_gain = 0.01",
        "warmup = 1", "beta = 2", "alternatives = 1", "operators = 1..2", "operators = 0..9"}) {
    EXPECT_THAT(control("synthesize", "max_traces = 2, " + setting),
                Notes("`" + setting.substr(0, setting.find(' ')) + "`"));
  }
  EXPECT_THAT(
      control("synthesize", "max_traces = 2, operators = 0..1, times = 0..1, ignore = [heat]"),
      JustPrints("0\n"));
  EXPECT_THAT(control("synthesize", "max_traces = 2, max_causes = 1, time_limit = 9"),
              JustPrints("0\n"));
  EXPECT_THAT(
      run_job("import robot\nsynthesize(Robot, in_danger, robot_search, max_rounds = 0)", {}),
      Notes("give it to the call"));
  EXPECT_THAT(control("refine", "alternatives = 1"), Notes("`alternatives` has no effect"));
}

TEST_P(IdleSetting, OfMiningGetsANote) {
  EXPECT_THAT(mine("lately, templates = t, beam = 4, rates = {1}"), Notes("`rates` has no effect"));
  EXPECT_THAT(mine("lately, templates = t, operators = 1"), Notes("`operators` has no effect"));
  EXPECT_THAT(mine("lately, s, templates = t, times = {3}, ignore = [x]"),
              AllOf(Notes("`times` has no effect"), Notes("`domain` has no effect"),
                    Notes("`ignore` has no effect")));
  EXPECT_THAT(mine("lately, s, operators = 0"), Notes("the `domain` of `time` has no effect"));
  EXPECT_THAT(mine("lately, beam = 4, times = {0, 1, inf}"), Notes("`inf` among the `times`"));
}

TEST_P(IdleSetting, TimesBoundsEveryWindow) {
  for (const std::string method : {"operators = 1", "beam = 24", "beam = 24, validation = 0.25"}) {
    const std::string settings = ", times = {2, 6}, beta = 0.3, " + method;
    EXPECT_THAT(mine("lately, ignore = [now]" + settings).out,
                AllOf(HasSubstr("[2,6]"), Not(HasSubstr("[0,"))))
        << method;
    EXPECT_THAT(mine("now and time > 50, ignore = [lately]" + settings),
                Notes("reads the current step"))
        << method;
  }
}

TEST_P(IdleSetting, OfTheCommandLineGetsANote) {
  EXPECT_THAT(run_job("let a = 1", {"--set", "a=2", "--set", "a=3"}), Notes("more than once"));
  EXPECT_THAT(run({"emit", "x", "-o", "m.h", "--period", "1s"}), Notes("--period has no effect"));
  EXPECT_THAT(run({"eval", "x", "log.csv", "--period", "1s", "--dates", "dmy"}),
              AllOf(Notes("--period has no effect"), Notes("`--dates ORDER` has no effect")));
  EXPECT_THAT(run({"emit", "x", "-o", "m.h", "--json"}), Notes("--json has no effect"));
  EXPECT_THAT(run({"mine", "log.csv", "--label", "now", "--script", "--seed", "2"}),
              Notes("--seed has no"));
  EXPECT_THAT(
      run({"mine", "log.csv", "--label", "now", "--script", "--controls", "x", "--trace", "x"}),
      Notes("`--controls x` has no effect"));
  EXPECT_THAT(run({"eval", "x", "log.csv", "--resample", "1s", "--period", "2s"}),
              Notes("`--period DURATION` has no"));
  EXPECT_THAT(run({"eval", "x", "-", "--time-unit", "ms"}, "x\n1\n"),
              Notes("`--time-unit UNIT` has no"));
  EXPECT_THAT(run({"eval", "x", "-", "--first-row", "1"}, "x\n1\n"),
              Notes("`--first-row 1` has no"));
  EXPECT_THAT(run({"eval", "x", "-", "--encoding", "cp1251"}, "\uFEFFx\n1\n"),
              Notes("mark it as UTF-8"));
  EXPECT_EQ(run({"eval", "x", "-", "--encoding", "utf8"}, "\uFEFFx\n1\n").err, "");
}

TEST_P(IdleSetting, IsNotMadeOfAFlagThatFollowsAnOption) {
  const std::string summary = "trace,steps,false_steps,first_false\n0,1,0,\n";
  EXPECT_THAT(run({"eval", "x", "-", "--na=", "--summary"}, "x\n1\n"), JustPrints(summary));
  EXPECT_THAT(
      run({"eval", "x", "--trace=", "-", "--na", "--", "--na=--check", "--summary"}, "x\n1\n"),
      JustPrints(summary));
  EXPECT_THAT(run({"eval", "x", "-", "--na", "--check"}, "x\n0\n"),
              IsRefusedWith("--na needs a value"));
  EXPECT_THAT(run({"eval", "x", "-", "--na", "--chek"}, "x\n0\n"),
              IsRefusedWith("--na needs a value"));
}

TEST_P(IdleSetting, InitialValueOfAnOutsideSimulatorGetsAWarning) {
  EXPECT_THAT(run_job("system S {\n state x: real = 3\n command [\"plant\"]\n}"),
              WarnsOf("has no effect"));
}

}  // namespace
}  // namespace forestl::testing

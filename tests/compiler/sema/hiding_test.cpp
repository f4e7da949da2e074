#include "tests/support/command.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;

class HiddenSignal : public InAFolder {
 protected:
  HiddenSignal() { files.write("log.csv", "x,limit,alarm\n1,0,1\n5,9,1\n7,9,0\n"); }
};
FORESTL_INSTANTIATE(HiddenSignal);

const std::string kRoom = R"(system Room {
  state temperature: int in 0..100 = 30
  control heat: {0, 1}
  next temperature = clamp(temperature + 2 * heat - 1, 0, 100)
}
)";
const std::string kLog = "let log = load(\"log.csv\")\n";

TEST_P(HiddenSignal, NeverGivesAProofOfSafety) {
  EXPECT_THAT(run_job(kRoom + "print(verify(Room, temperature > 40).counterexample.rows)"),
              JustPrints("12\n"));
  for (const char* use : {
           "label hot = temperature > 40\nprint(verify(Room, hot))",
           "print(verify(Room, temperature > 40))",
           "print(verify(Room, heat == 1 and once (abs(temperature - 20) > 20)))",
           "print(verify(Room, [heat == 2 - 1, temperature > 40]))",
           "print(verify(Room, if temperature > 40 then heat == 1 else false))",
           "let hot = temperature > 40\nprint(verify(Room, hot))",
           "fn hot() = temperature > 40\nprint(assess(Room, hot()))",
           "fn above(v, c) = v > c\nprint(synthesize(Room, above(30, 40) or above(temperature, "
           "40)))",
           "fn prove(f: formula) = verify(Room, f)\nprint(prove(temperature > 40))",
           "policy p { heat = if temperature < 35 then 1 else 0 }\nprint(simulate(Room, policy = "
           "p))",
           "template t(b: time in 0..1) = once[0,b] (temperature > 40)\n"
           "print(fit(simulate(Room), heat == 1, t))",
           "fn hot() = temperature > 40\ntemplate t(b: time in 0..1) = once[0,b] hot()\n"
           "print(fit(simulate(Room), heat == 1, t))",
       }) {
    const Finished job = run_job("let temperature = 30\n" + kRoom + use);
    EXPECT_THAT(job, IsRefusedWith("`temperature` means its declaration at job.stl:1")) << use;
    EXPECT_EQ(job.out, "") << use;
  }
}

TEST_P(HiddenSignal, IsRefusedWhereItLeavesNoSignalAtAll) {
  EXPECT_THAT(run_job("let alarm = false\n" + kLog + "print(count(log, alarm))"),
              IsRefusedWith("the formula reads no signal"));
  EXPECT_THAT(run_job(kRoom + "policy p {\n let temperature = 3\n heat = temperature < 35\n}\n"
                              "print(simulate(Room, policy = p))"),
              IsRefusedWith("declaration at job.stl:7"));
  EXPECT_THAT(run({"repl"}, "let x = 3\n:load log.csv\nx > 1\n").err,
              HasSubstr("error: `x` means"));
}

TEST_P(HiddenSignal, WarnsWhereTheScriptMayMeanIt) {
  const Finished job =
      run_job("let limit = 4\n" + kLog + "print(count(log, x > limit), count(log, x > `limit`))");
  EXPECT_THAT(job, AllOf(WarnsOf("job.stl:1"), WarnsOf("in log.csv"), WarnsOf("job.stl:3:22")));
  EXPECT_EQ(job.out, "2 1\n");

  files.write("failure.csv", "failure,level0,level1,heat\n1,3,3,0\n");
  EXPECT_THAT(run_job("import pumps\nprint(count(load(\"failure.csv\"), failure))"),
              AllOf(WarnsOf("pumps.stl"), WarnsOf("failure.csv")));
  for (const char* use : {"emit(speed > 5 and p, \"m.h\")", "save(speed > 5 and p, \"m.stl\")",
                          "print(count(log, speed > 5))"}) {
    EXPECT_THAT(run_job(kLog + "let speed = 3\n" + use), WarnsOf("reads no signal")) << use;
  }
  EXPECT_THAT(run_job("let temperature = 30\nlet excess = temperature - 40\n" + kRoom +
                      "print(verify(Room, excess > 0 and heat == 1))"),
              WarnsOf("`temperature` means"));
  EXPECT_THAT(run_job("let step = 2\nsystem S {\n state x: int = 0\n next x = x + step\n}"),
              WarnsOf("`step` counts the steps"));
}

TEST_P(HiddenSignal, IsNoMatterWhereNoSignalCouldBeMeant) {
  EXPECT_THAT(
      run_job("let limit = 1\nlet x = [4]\nlet verbose = 1\nlabel alarm = alarm > 0\n" + kLog +
              "print(count(log, once[limit,limit] alarm), count(log, `x` > x[0]),\n"
              "      count(log, once[limit,limit] true), count(log, verbose > 0 and alarm))"),
      JustPrints("2 2 2 2\n"));
}

}  // namespace
}  // namespace forestl::testing

#include <gmock/gmock.h>

#include "tests/runtime/simulate/fmu/test_fmu.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

class Fmus : public OnBothEngines {
 protected:
  Fmus() {
    context.show_warning = [this](const Diagnostic& one) { warnings.push_back(one.message); };
  }

  /// A script that declares `Tank`, with `items` beside its valve. Each has a file of its own.
  std::string tank(const TankFmu& fmu, const std::string& items) {
    const std::string path = scratch.path(fmt::format("tank{}.fmu", ++files_));
    write_zip(path, fmu.members());
    return fmt::format(
        "system Tank {{\n fmu \"{}\"\n period 500ms\n control valve: {{0, 1}}\n {}\n}}\n"
        "policy open {{ valve = 1 }}\n",
        path, items);
  }
  std::string run(const std::string& script) { return run_script(context, script); }

  Scratch scratch;
  std::vector<std::string> warnings;

 private:
  int files_ = 0;
};
FORESTL_INSTANTIATE(Fmus);

constexpr std::array kVersions{2, 3};

TEST_P(Fmus, StepByThePeriodFromTheirStartTime) {
  for (const int version : kVersions) {
    EXPECT_EQ(
        run(tank({version}, "state level, time, gift, `tank.h`: real\n state full: bool") + R"(
        let runs = simulate(Tank, traces = 2, steps = 6, policy = open)
        print(column(runs, "level"), column(runs, "time")[5], column(runs, "gift")[0])
        print(count(runs, full), count(runs, `tank.h` == level)))"),
        "[5, 6, 7, 8, 9, 10, 5, 6, 7, 8, 9, 10] 12.5 42\n2 12\n");
  }
  EXPECT_THAT(warnings, ElementsAre());
}

TEST_P(Fmus, TakeInitialValuesAsStartValues) {
  for (const int version : kVersions) {
    const std::string script =
        tank({version}, "state drain: real = uniform(1, 2)\n state level: real = 2 * drain") + R"(
        let runs = simulate(Tank, traces = 40, steps = 2, policy = open)
        print(count(runs, step == 0 and level == 2 * drain), count(runs, drain > 1.5) > 10)
        print(count(runs, step == 1 and abs(level - 1.5 - 1.5 * drain) < 1e-9))
        print(column(runs, "level")))";
    context.threads = 1;
    const std::string alone = run(script);
    EXPECT_TRUE(alone.starts_with("40 true\n40\n")) << alone;
    context.threads = 2;
    EXPECT_EQ(run(script), alone);
  }
}

TEST_P(Fmus, WarnOfAStartValueThatTheyDrop) {
  run(tank({}, "state guess: real = 3\n state fault: int = 1") + "simulate(Tank)");
  EXPECT_THAT(warnings, ElementsAre("the FMU of `Tank` did not keep the start value of `guess`",
                                    HasSubstr("the status Warning")));
}

TEST_P(Fmus, CarryTextAndArrays) {
  for (const int version : kVersions) {
    EXPECT_EQ(run(tank({version}, R"(control sign: {"go", "wait"}
                                     state sign_seen: {"", "go", "wait"})") +
                  R"(
        let runs = simulate(Tank, traces = 1, steps = 30)
        print(count(runs, (sign_seen == "go") and prev (sign == "go")) +
              count(runs, (sign_seen == "wait") and prev (sign == "wait"))))"),
              "29\n");
  }
  EXPECT_EQ(run(tank({3}, "control feed[2]: {1, 2.5}\n state mix[2]: real") + R"(
      let runs = simulate(Tank, traces = 1, steps = 30)
      print(count(runs, step > 0 and mix[0] == delay(feed[0] + feed[1])
                                 and mix[1] == delay(feed[0] - feed[1]))))"),
            "29\n");
}

TEST_P(Fmus, AreInstantiatedAnewIfTheyCannotReset) {
  for (const int version : kVersions) {
    EXPECT_EQ(
        run(tank({version, "no-reset"}, "state level: real") +
            R"(print(column(simulate(Tank, traces = 3, steps = 2, policy = open), "level")))"),
        "[5, 6, 5, 6, 5, 6]\n");
  }
}

TEST_P(Fmus, GetOneInstanceIfTheyAskForThat) {
  context.threads = 2;
  for (const int version : kVersions) {
    const TankFmu alone{version, "alone", true, true};
    EXPECT_EQ(run(tank(alone, "state level: real") + R"(
        let found = synthesize(Tank, level > 9, max_traces = 4, steps = 25)
        print(assess(Tank, level > 9, found.controller, traces = 20, agents = "hostile").violations))"),
              "0\n");
    // It ends each trace itself, which its reset overlooks.
    EXPECT_EQ(run(tank(alone, "state fault: int = 9") + "print(simulate(Tank, traces = 3).rows)"),
              "12\n");
  }
}

TEST_P(Fmus, ReportTheirStatusesWithTheirLog) {
  // On two threads, a call may be under way when the other instance turns fatal.
  context.threads = 1;
  for (const int version : kVersions) {
    const auto with_fault = [&](int status) {
      return tank({version}, fmt::format("state fault: int = {}", status)) +
             "print(simulate(Tank, traces = 2, steps = 9).rows)";
    };
    for (const auto& [status, name] : {std::pair{2, "Discard"}, {3, "Error"}, {4, "Fatal"}}) {
      const std::string script = with_fault(status);
      // The second run needs a new instance after the error, or a fresh binary.
      for (int attempt = 0; attempt < 2; ++attempt) {
        EXPECT_THAT(run_faults(context, script),
                    AllOf(HasSubstr(fmt::format("in trace 0 at step 3, the FMU of `Tank` returned "
                                                "the status {} from fmi{}DoStep",
                                                name, version)),
                          HasSubstr("the pump  [1mstalls"), Not(HasSubstr("\033"))));
      }
    }
    EXPECT_EQ(run(with_fault(9)), "8\n") << "it ends each trace itself";
    EXPECT_EQ(run(with_fault(1)), "18\n");
    EXPECT_THAT(std::exchange(warnings, {}), ElementsAre(HasSubstr("the status Warning from")));
  }
}

TEST_P(Fmus, ThatSaveTheirStateLetTheAttackerGoOnFromAnywhere) {
  for (const int version : kVersions) {
    const auto attack = [&](bool saves_state) {
      return run(tank({.version = version, .saves_state = saves_state}, "state lock: int") + R"(
          let found = assess(Tank, lock == 24, agents = "hostile", traces = 400, steps = 250)
          print(found.violations > 0))");
    };
    EXPECT_EQ(attack(false), "false\n");
    EXPECT_EQ(attack(true), "true\n");
  }
}

TEST_P(Fmus, GetTheirStartValuesBeforeASavedState) {
  EXPECT_EQ(run(tank({3, "picky", false, true}, "state drain: real = 2\n state fault: int = 9") +
                R"(print(assess(Tank, drain > 2, agents = "hostile", traces = 4).violations))"),
            "0\n");
}

TEST_P(Fmus, GiveTheMemberOfASetThatAFloatStandsFor) {
  EXPECT_EQ(run(tank({3}, "control feed[2]: {0.1}\n state mix[2]: {0, 0.2}") +
                "print(count(simulate(Tank, traces = 1, steps = 3), mix[0] == 0.2))"),
            "2\n");
}

TEST_P(Fmus, WarnOfAPeriodThatTheyCannotKeep) {
  run(tank({.version = 3, .internal_step = 0.2}, "state level: real") + "simulate(Tank)");
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("no multiple of its FMU's own step, 0.2 s")));
}

TEST_P(Fmus, GetShieldsThatHold) {
  for (const int version : kVersions) {
    EXPECT_EQ(run(tank({.version = version, .saves_state = true},
                       "state level: real = uniform(4, 6)\n state full: bool") +
                  R"(
        let refined = refine(Tank, level > 9)
        let found = synthesize(Tank, full, max_traces = 6, steps = 25)
        let attack = assess(Tank, full, found.controller, traces = 40, agents = "hostile")
        print(refined.violations[-1], found.verdict, attack.violations, attack.freedom > 0.5))"),
              "0 unknown 0 true\n");
  }
}

TEST_P(Fmus, RefuseSignalsThatDoNotFit) {
  const auto faults = [&](int version, const std::string& items) {
    return run_faults(context, tank({version}, items) + "simulate(Tank)");
  };
  EXPECT_THAT(faults(2, "state levle: real"),
              AllOf(HasSubstr("has no variable `levle`"), HasSubstr("did you mean `level`?")));
  EXPECT_THAT(faults(2, "state cell[1]: real"), HasSubstr("it counts from 1"));
  EXPECT_THAT(faults(2, "state lock: int\n control level: {1}"),
              AllOf(HasSubstr("the control `level` is no input"), HasSubstr("valve")));
  EXPECT_THAT(faults(2, "state lock: int = 1"), HasSubstr("`lock` takes no start value"));
  EXPECT_THAT(faults(2, "state sign_seen: real"), HasSubstr("which cannot hold numbers"));
  EXPECT_THAT(faults(2, "state level: bool"), HasSubstr("the value 5, which is not a Boolean"));
  EXPECT_THAT(faults(2, "state fault: real = 0.5"), HasSubstr("cannot take 0.5 for `fault`"));
  EXPECT_THAT(faults(3, "state mix: real"), HasSubstr("declare it as `mix[2]`"));
  EXPECT_THAT(faults(3, "state mix[3]: real"), HasSubstr("`mix[2]` does not fit the array"));
  EXPECT_THAT(faults(3, "state n: int = 3"), HasSubstr("`n` takes no start value"));
  EXPECT_THAT(faults(3, "state lock: int\n control feed[1]: {1}"), HasSubstr("only a part of"));
  EXPECT_THAT(faults(3, "state level, `tank.h`: real = 1"), HasSubstr("twice, under its aliases"));
}

TEST_P(Fmus, AreLoadedAgainOnceTheirFileChanges) {
  const std::string script = tank({}, "state gift: real") +
                             R"(print(column(simulate(Tank, traces = 1, steps = 1), "gift")))";
  EXPECT_EQ(run(script), "[42]\n");
  std::vector<Member> members = TankFmu().members();
  members.back().bytes = "1234567";
  write_zip(scratch.path("tank1.fmu"), members);
  EXPECT_EQ(run(script), "[1234567]\n");
}

TEST(FmuSystems, NeedAPeriodAndNoEquations) {
  const auto faults = [](const std::string& items) {
    return check_faults("system S {\n fmu \"s.fmu\"\n state x: real\n" + items + "\n}");
  };
  EXPECT_EQ(faults("period 1s"), "");
  EXPECT_THAT(faults(""), HasSubstr("an `fmu` needs the `period`"));
  EXPECT_THAT(faults("period 1s\n next x = 1"), HasSubstr("a system with an `fmu` has no `next`"));
  EXPECT_THAT(faults("period 1s\n command [\"a\"]"), HasSubstr("both a `command` and an `fmu`"));
  EXPECT_THAT(faults("period 1s\n state y: real = x"), HasSubstr("reads `x`, which has none"));
}

TEST(FmuSystems, LeaveTheWordFree) {
  EXPECT_EQ(check_faults("let fmu = 1\nsystem S {\n state fmu: real = 0\n next fmu = fmu\n}"), "");
}

}  // namespace
}  // namespace forestl::testing

#include <gmock/gmock.h>

#include <thread>

#include "tests/support/engines.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

FORESTL_ON_BOTH_ENGINES(Refine);
FORESTL_ON_BOTH_ENGINES(Checkpoints);

constexpr const char* kWalk = R"(
system Walk(pace: int = 1) {
  state x: int in -9..9 = 0
  control u: {-1, 1}
  next x = clamp(x + pace * u, -9, 9)
}
search small {
  operators = 0..0
  max_causes = 1
  beta = 0.3
}
policy up { u = 1 }
)";

std::string walk(const std::string& rest) {
  return kWalk + rest + "\n";
}

TEST_P(Refine, CountsFromStepOneAndSaysWhyItStopped) {
  EXPECT_EQ(run_faults(context, walk(R"(
label far = abs(x) > 3 or step == 0
let r = refine(Walk, far, small, seed = 5)
assert(r.violations[0] == count(simulate(Walk, seed = 5), far) - 20)
assert(r.violations[-1] == 0 and r.stopped == "no violation was left")
assert(len(r.violations) == r.rounds + 1)
assert(refine(Walk, far, small, target = 0.99).stopped == "the target was reached")
assert(refine(Walk, x > 99, small).stopped == "the label never held after step 0")
assert(refine(Walk, x > 3, small, policy = up, max_rounds = 0).violations[0] == 20 * 96)
)")),
            "");
}

TEST_P(Refine, StopsAtOnceWhereThereIsNothingToTellApart) {
  EXPECT_EQ(run_faults(context, walk(R"(
let endless = refine(Walk, x < 99, small)
assert(endless.rounds == 0 and endless.stopped == "the label holds at every scored step")
let brief = refine(Walk, x > 0, small, steps = 4)
assert(brief.rounds == 0 and brief.stopped == "no step is left to score after a warm-up of 5")
)")),
            "");
}

TEST_P(Refine, GoesOnWithoutANewCauseAndNotesACurrentControlOnce) {
  int notes = 0;
  context.note = [&](std::string_view text) { notes += text.find("current step") != text.npos; };
  const std::string output =
      run_script(context, walk("print(refine(Walk, u == 1, small, min_gain = 1, max_rounds = 3))"));
  EXPECT_THAT(output, HasSubstr("(no new cause)"));
  EXPECT_THAT(output, HasSubstr("`max_rounds` = 3 was reached"));
  EXPECT_EQ(notes, 1);
}

/// The file that a run leaves if it is stopped as soon as it has saved a round.
void run_until_saved(engine::Kind kind, const std::string& script, const std::string& path) {
  Context context(kind);
  std::atomic<bool> ended = false;
  const std::jthread watcher([&] {
    while (!ended && read_file(path).find("violations") == std::string::npos) {
      std::this_thread::yield();
    }
    context.interrupted = true;
  });
  try {
    run_script(context, script);
  } catch (const Interrupted&) {
    // Or it finished first, which leaves a file that is just as good.
  }
  ended = true;
}

TEST_P(Checkpoints, AStoppedRunGoesOnToTheSameResult) {
  for (const std::string call : {"refine(Walk, abs(x) > 3, small",
                                 "synthesize(Walk, abs(x) > 3, traces = 10, max_traces = 30"}) {
    const Scratch scratch;
    const std::string path = scratch.path("run");
    const std::string script = walk("print(" + call + ", checkpoint = \"" + path + "\"))");
    run_until_saved(GetParam(), script, path);
    const std::string whole = run_script(context, walk("print(" + call + "))"));
    EXPECT_EQ(run_script(context, script), whole);
    EXPECT_EQ(run_script(context, "# Comments do not count.\n" + script), whole);
  }
}

std::string refinement(const std::string& path, const std::string& arguments) {
  return walk("print(refine(" + arguments + ", checkpoint = \"" + path + "\"))");
}

constexpr const char* kUsual = "Walk, abs(x) > 3, small, seed = 7";

TEST_P(Checkpoints, VersionOneStaysReadable) {
  const Scratch scratch;
  const std::string path = scratch.write("run", read_file("tests/cases/refine.v1.checkpoint"));
  std::string notes;
  context.note = [&](std::string_view text) { notes += text; };
  const std::string output = run_script(context, refinement(path, kUsual));
  EXPECT_THAT(notes, HasSubstr("going on after round 1"));
  EXPECT_THAT(output, HasSubstr("no violation was left"));
}

TEST_P(Checkpoints, AreRefusedForAnotherRunOrIfDamaged) {
  const Scratch scratch;
  const std::string saved = read_file("tests/cases/refine.v1.checkpoint");
  const auto refusal = [&](const std::string& contents, const std::string& arguments) {
    const std::string path = scratch.write("run", contents);
    const std::string faults = run_faults(context, refinement(path, arguments));
    EXPECT_EQ(read_file(path), contents);
    return faults;
  };
  const std::string usual = kUsual;
  EXPECT_THAT(refusal(saved, "Walk(2), abs(x) > 3, small, seed = 7"), HasSubstr("system has"));
  EXPECT_THAT(refusal(saved, "Walk, abs(x) > 4, small, seed = 7"), HasSubstr("label has"));
  EXPECT_THAT(refusal(saved, "Walk, abs(x) > 3, small, seed = 8"), HasSubstr("was 7 and is 8"));
  EXPECT_THAT(refusal(saved, "Walk, abs(x) > 3, small"), HasSubstr("give `seed = 7` to go on"));
  for (const char* setting :
       {"beta = 1", "operators = 0..3", "patience = 5", "max_causes = 9", "min_gain = 0.3",
        "times = 0..7", "warmup = 9", "beam = 5", "rates = {2}", "ignore = [\"x\"]",
        "validation = 0.3", "time_limit = 99"}) {
    EXPECT_THAT(refusal(saved, usual + ", " + setting), HasSubstr("search has changed")) << setting;
  }
  EXPECT_THAT(refusal(saved, usual + ", policy = up"), HasSubstr("policy has changed"));
  EXPECT_THAT(refusal(saved, usual + ", steps = 50"), HasSubstr("`steps` was 100"));
  EXPECT_THAT(refusal(saved.substr(0, saved.size() / 2), usual), HasSubstr("is damaged"));
  EXPECT_THAT(refusal("forestl checkpoint 2\n\n", usual), HasSubstr("format version 1"));
  EXPECT_THAT(refusal("my notes\n", usual), HasSubstr("is not a checkpoint"));
}

TEST_P(Checkpoints, AreRefusedIfATemplateChangedForAnyValue) {
  const Scratch scratch;
  const auto faults_with = [&](const std::string& condition) {
    return run_faults(
        context, "template t(c: real) = prev (u == 1 and x > c and " + condition + ")\n" +
                     refinement(scratch.path("run"), std::string(kUsual) + ", templates = [t]"));
  };
  EXPECT_EQ(faults_with("c < 6"), "");
  EXPECT_EQ(faults_with("c < 6"), "");
  EXPECT_THAT(faults_with("c < 8"), HasSubstr("search has changed"));
  EXPECT_THAT(faults_with("min(c, 7) < 6"), HasSubstr("search has changed"));
}

}  // namespace
}  // namespace forestl::testing

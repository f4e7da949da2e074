#include "runtime/script/session.hpp"

#include <gmock/gmock.h>

#include <set>

#include "runtime/script/builtin.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/scratch.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

/// A session that is used as a REPL uses it.
class Sitting {
 public:
  explicit Sitting(Context& context)
      : session_(context, {.output = [this](std::string_view text) { output_ += text; }}) {}

  std::string enter(const std::string& text) {
    try {
      session_.run(std::make_shared<Source>(Source{"input", text}), {.may_redefine = true},
                   [this](const sema::Statement& done, const sema::Value& value) {
                     if (!done.slot && !value.is_nothing()) session_.print(value);
                   });
    } catch (const Error& error) {
      output_ += error.what();
    } catch (const Interrupted&) {
      output_ += "interrupted";
    }
    return std::exchange(output_, {});
  }

 private:
  std::string output_;
  script::Session session_;
};

FORESTL_ON_BOTH_ENGINES(Sessions);

TEST_P(Sessions, LetANameBeDeclaredAgainWithoutChangingEarlierUses) {
  Sitting sitting(context);
  EXPECT_EQ(sitting.enter("let a = 1\nfn f() = a"), "");
  EXPECT_EQ(sitting.enter("let a = a + 1\nlet a = a * 5"), "");
  EXPECT_EQ(sitting.enter("[a, f()]"), "[10, 1]\n");
  EXPECT_EQ(sitting.enter("let f = 3\nf + 1"), "4\n");
  EXPECT_EQ(sitting.enter("f()"), "`f` is not a function");
}

TEST_P(Sessions, LoseNothingAfterAnError) {
  Sitting sitting(context);
  sitting.enter("import traffic\nlet a = 1");
  EXPECT_EQ(sitting.enter("let a = b"), "`b` is not declared");
  EXPECT_THAT(
      sitting.enter(
          "let c = 2\nlet a = simulate(Traffic, traces = c - simulate(Traffic).rows)\nlet d = 3"),
      HasSubstr("`traces` must be at least 1"));
  EXPECT_EQ(sitting.enter("[a, c]"), "[1, 2]\n");
  EXPECT_EQ(sitting.enter("d"), "`d` is not declared");
}

TEST_P(Sessions, PrintAndKeepTheBestOfAnInterruptedSearch) {
  Sitting sitting(context);
  sitting.enter("import traffic\nlet data = simulate(Traffic)");
  context.progress = [&](const auto&) { context.interrupted = true; };
  const std::string output =
      sitting.enter("let best = mine(data, congested, traffic_search, operators = 4)\nprint(1)");
  EXPECT_THAT(output, ::testing::EndsWith("(not exhaustive)\ninterrupted"));
  context.interrupted = false;
  EXPECT_EQ(sitting.enter("best.exhaustive"), "false\n");
}

TEST_P(Sessions, DrawANewSeedForEachCallButTheSameOnEachRun) {
  const std::string script =
      "import traffic\n"
      "fn fresh() = column(simulate(Traffic, 1, 1), \"x0\")\n"
      "fn fixed() = column(simulate(Traffic, 1, 1, seed = 7), \"x0\")\n"
      "assert(fresh() != fresh() and fixed() == fixed())\n"
      "print(fresh())";
  EXPECT_EQ(run_script(context, script), run_script(context, script));
  EXPECT_NE(run_script(context, script), run_script(context, script, {.seed = 2}));
}

TEST_P(Sessions, OverrideTopLevelLets) {
  const std::string script = "let n = 1\nlet name = \"a\"\nlet twice = 2 * n\nprint(twice, name)";
  EXPECT_EQ(run_script(context, script, {{{"n", "1_000 + 0.5"}, {"name", "b c.csv"}}}),
            "2001 b c.csv\n");
  for (const auto& [name, value, fault] :
       std::vector<std::array<std::string, 3>>{{"m", "1", "has no `let m`"},
                                               {"n", "true", "`n` must be a real"},
                                               {"n", "1 +", "expected"}}) {
    const ScriptOptions options{{{name, value}}};
    EXPECT_THAT([&] { run_script(context, script, options); },
                ::testing::ThrowsMessage<Error>(HasSubstr(fault)));
  }
}

TEST_P(Sessions, WriteEachArgumentAsALineOfJson) {
  EXPECT_EQ(run_script(context,
                       "import robot\n"
                       "let data = simulate(Robot, 1, 2)\n"
                       "print(\"a\\\"\", [1, 2.5, inf, -inf, 0 / 0, true], `x` > 1, data)\n"
                       "print(score(data, true, true))",
                       {.json = true}),
            R"("a\""
[1,2.5,"inf","-inf","nan",true]
"x > 1"
{"traces":1,"rows":2,"signals":["trace","step","row","column","move"]}
{"tp":2,"fp":0,"fn":0,"tn":0,"precision":1.0,"recall":1.0,"accuracy":1.0,"f_beta":1.0,"events":{"total":1,"caught":1,"early":0,"false_alarms":0,"false_alarms_per_hour":null,"median_lead":0.0},"warmup":0,"ahead":0,"per_trace":false}
)");
}

TEST_P(Sessions, PlaceTheFaultsThatOnlyRunningShows) {
  for (const auto& [call, fault] : std::vector<std::pair<std::string, std::string>>{
           {"assert(simulate(Traffic).rows == 1, \"too many\")", "assertion failed: too many"},
           {"simulate(Traffic, steps = inf)", "`steps` must be finite"},
           {"controller(Traffic, false, fallback = \"fewst\")", "did you mean `fewest`?"},
           {"column(simulate(Traffic), \"x9\")", "`x9` is not a signal"},
           {"count(eval(simulate(Traffic), u0), u0)", "`u0` is not a signal"},
       }) {
    EXPECT_THAT(run_faults(context, "import traffic\n" + call),
                ::testing::AllOf(HasSubstr(fault), HasSubstr("test.stl:2:")));
  }
}

TEST(Builtins, HaveDistinctNamesHelpAndARowInTheManual) {
  const std::string manual = read_file("docs/language.md");
  std::set<std::string> names;
  for (const script::Builtin& builtin : script::builtins()) {
    const std::string& name = builtin.signature.name;
    EXPECT_TRUE(names.insert(name).second) << name;
    EXPECT_THAT(builtin.signature.help, ::testing::EndsWith(".")) << name;
    EXPECT_TRUE(manual.find("`" + name + "(") != std::string::npos) << name;
  }
  EXPECT_EQ(sema::usage(script::find_builtin("mine")->signature),
            "mine(data: dataset, label: formula, [search], [setting = ...]) -> causes");
}

}  // namespace
}  // namespace forestl::testing

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <initializer_list>
#include <map>
#include <string>
#include <vector>

#include "compiler/sema/declared.hpp"
#include "grammar/source.hpp"
#include "runtime/control/proof/solve.hpp"
#include "runtime/script/objects.hpp"
#include "runtime/script/session.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"

namespace forestl::testing {
namespace {

using control::Verdict;

FORESTL_ON_BOTH_ENGINES(SolverAgainstExploration);

/// Scripts whose last four statements give a finite system, a label, a controller and a policy.
class RandomLoop {
 public:
  explicit RandomLoop(std::uint64_t seed) : generate_(seed) {}

  std::string script() {
    const std::vector<std::string> parts{
        pick({"0", "choice({0, 2})", "bernoulli(0.5)"}),
        pick({"bernoulli(if u == 1 then 0.5 else x % 2)", "choice({0, 1}, weights = [x, y])",
              "choice({0, 2})"}),
        pick({"x + n", "n * y", "delay(x) - n"}),
        "clamp(" + value({"x", "y"}) + " + " + value({"u", "v", "m", "n"}) + " - " +
            value({"u", "v"}) + ", 0, 4)",
        "(" + value({"y", "x", "m"}) + " + " + value({"u", "v", "n"}) + ") % 3",
        pick({"", "", "done x == 3", "done y == 2 and m == 1"}),
        formula({"x", "y", "u", "v", "seen"}, 2) + " and " + formula({"x", "y", "u", "v"}, 1),
        cause() + " or " + cause() + " or " + cause(),
        pick({"random", "fewest"}),
        pick({"u = x % 2", "u = bernoulli(0.5)\nv = y", "v = delay(v)", "u = 1\nv = 2",
              "v = if step < 2 then 0 else clamp(seen, 0, 2)"})};
    return fmt::format(R"(
system Plant {{
  state x: int in 0..4 = {}
  state y: {{0, 1, 2}} = 0
  control u: {{0, 1}}
  control v: {{0, 1, 2}}
  noise n = choice({{0, 1}})
  noise m = {}
  output seen = {}
  next x = {}
  next y = {}
  {}
}}
policy p {{ {} }}
Plant
label bad = {}
controller(Plant, {}, fallback = "{}")
p
)",
                       parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], parts[9],
                       parts[6], parts[7], parts[8]);
  }

 private:
  using Names = std::initializer_list<std::string>;

  std::string pick(Names options) { return options.begin()[generate_.below(options.size())]; }

  std::string value(Names signals) {
    const std::string name = pick(signals);
    const std::string other = pick(signals);
    return pick({name, name, name, "delay(" + name + ")", "delay(" + name + ", 2)",
                 name + " * " + other, "abs(" + name + " - 1)", "round(" + name + " / 2)",
                 "floor((" + name + " - 1) / 2)", "max(" + name + ", " + other + ")"});
  }

  std::string formula(Names signals, int depth) {
    if (depth == 0) {
      const std::string left = value(signals);
      return fmt::format("({} {})", left,
                         pick({"== 0", "== 1", "== 2", "> 1", "> 2", "< 1", "!= 1"}));
    }
    const std::string p = formula(signals, depth - 1);
    const std::string q = formula(signals, depth - 1);
    const std::string window = pick({"[0,1]", "[1,2]", "[2,2]", "[0,4]", "[2,inf]", ""});
    return "(" +
           pick({p, p + " and " + q, "prev " + p, "once" + window + " " + p,
                 "historically" + window + " " + p, p + " since" + window + " " + q,
                 p + " since_inclusive" + window + " " + q}) +
           ")";
  }

  std::string cause() {
    const std::string control =
        pick({"u == 0", "u == 1", "v > 0", "v < 2", "u + v > 1", "u != delay(u)"});
    const int depth = static_cast<int>(generate_.below(2));
    return "prev (" + control + " and " + formula({"x", "y", "seen", "v"}, depth) + ")";
  }

  Generator generate_;
};

TEST_P(SolverAgainstExploration, AgreeOnTheVerdictAndTheStepOfTheFirstViolation) {
  constexpr std::uint64_t kLoops = 40;
  std::map<Verdict, std::uint64_t> verdicts;
  for (std::uint64_t seed = 0; seed < kLoops; ++seed) {
    const std::string script = RandomLoop(seed).script();
    SCOPED_TRACE(script);
    std::vector<sema::Value> values;
    script::Session session(context, {});
    session.run(std::make_shared<Source>("loop.stl", script), {},
                [&](const sema::Statement&, const sema::Value& value) { values.push_back(value); });
    const auto last = std::span(values).last(4);
    const ir::System& system = last[0].as<sema::System>().model;
    const ir::NodeId label = session.terms().lift(last[1]).node;
    const ir::Controller& controller = last[2].as<script::Controller>().controller;
    sema::Schema schema;
    schema.signals = system.signals();
    const ir::Policy rules = last[3].as<sema::Policy>().meet(session.terms(), schema);
    const ir::Policy* policy = seed % 2 == 0 ? &rules : nullptr;

    const control::Verification explored =
        control::prove(context, system, label, controller, policy);
    ASSERT_EQ(explored.method, control::Verification::Method::Exhaustive);
    const control::Verification solved =
        control::proof::solve(context, ir::close_loop(graph, system, policy, &controller, label),
                              {system, policy, &controller}, ir::kInfinity, 0.2);
    ++verdicts[solved.verdict];
    if (solved.verdict == Verdict::Unknown) {
      EXPECT_THAT(solved.why_unknown, ::testing::Not(::testing::HasSubstr("does not repeat")));
      EXPECT_TRUE(explored.safe() || explored.depth >= solved.depth);
      continue;
    }
    EXPECT_EQ(solved.verdict, explored.verdict);
    if (!solved.safe()) {
      EXPECT_EQ(solved.depth, explored.depth);
    }
  }
  EXPECT_GE(verdicts[Verdict::Safe], kLoops / 8);
  EXPECT_GE(verdicts[Verdict::Unsafe], kLoops / 8);
  EXPECT_LE(verdicts[Verdict::Unknown], kLoops / 8);
}

}  // namespace
}  // namespace forestl::testing

#include "runtime/control/shield/game/game.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <random>
#include <set>

#include "compiler/ir/print.hpp"
#include "runtime/control/assess.hpp"
#include "runtime/control/verify.hpp"
#include "tests/runtime/control/declared_plant.hpp"
#include "tests/runtime/control/largest_safe.hpp"
#include "tests/support/engines.hpp"

namespace forestl::control {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::UnorderedElementsAre;

/// A plant, its settings and what `solve_game` makes of them.
struct Game : testing::DeclaredPlant {
  Game(Context& shared, const std::string& script)
      : DeclaredPlant(shared, script), context(shared) {}

  /// Every shield must pass `verify` and keep to the settings.
  bool solve() {
    const Problem problem{system, bad, search};
    features = features_of(context, problem);
    solution = solve_game(context, problem, direct, features, [] {});
    for (std::size_t i = 0; solution && i < solution->shields.size(); ++i) {
      EXPECT_TRUE(verify(context, system, bad, controller(i)).safe());
      EXPECT_LE(std::ssize(causes(i)), search.max_causes);
      for (const Rule& rule : solution->shields[i]) {
        EXPECT_LE(rule.operators(context.graph, features, system.controls), search.operators.most);
      }
    }
    return solution.has_value();
  }

  /// How many rules the largest safe controller takes.
  std::optional<std::size_t> exact_rules() {
    return solve() && solution->is_largest ? std::optional(rules(0).size()) : std::nullopt;
  }

  const std::vector<Rule>& rules(std::size_t shield) const { return solution->shields.at(shield); }

  CauseList causes(std::size_t shield) const {
    CauseList all = direct;
    for (const Rule& rule : rules(shield)) {
      all.push_back(cause_of(context.graph, rule, features, system.controls));
    }
    return all;
  }

  std::vector<std::string> printed() const {
    std::vector<std::string> lines;
    for (const ir::NodeId cause : causes(0)) lines.push_back(ir::print(context.graph, cause));
    return lines;
  }

  ir::Controller controller(std::size_t shield) const {
    return Problem{system, bad}.controller(context.graph, causes(shield));
  }

  double freedom(std::size_t shield, std::int64_t traces, std::int64_t steps) const {
    const ir::Controller guard = controller(shield);
    const Assessment result = assess(context, {system, nullptr, &guard, traces, steps}, bad);
    EXPECT_EQ(result.dead_ends, 0);
    return result.freedom;
  }

  Context& context;
  ir::SearchSettings search;
  CauseList direct;
  std::vector<Feature> features;
  std::optional<Solution> solution;
};

FORESTL_ON_BOTH_ENGINES(SolveGame);

constexpr const char* kRobot = "import robot\nlet plant = Robot\nlabel bad = in_danger";

std::string plant(const std::string& lines, const std::string& label) {
  return fmt::format("system Plant {{\n{}\n}}\nlet plant = Plant\nlabel bad = {}", lines, label);
}

std::string walk(const std::string& label, const std::string& more = "") {
  return plant("state x: int in 0..10 = 5\ncontrol u: {-1, 1}\nnext x = x + u\n" + more, label);
}

TEST_P(SolveGame, GivesTheRobotFourPlainRules) {
  Game game(context, kRobot);
  game.search.operators.most = 1;
  ASSERT_EQ(game.exact_rules(), 4);
  EXPECT_EQ(game.solution->shields.size(), 1);
  EXPECT_THAT(game.printed(), ::testing::Contains("historically[1,1] (move == \"E\") and "
                                                  "prev (row > 3 and column > 2)"));
}

TEST_P(SolveGame, FindsTheLargestControllerWhereDoomSpreadsFar) {
  const testing::GridWorld lake{8, 8, 0.2, {0, 0}, {{3, 6}, {5, 0}, {3, 0}, {2, 2}, {1, 1}}};
  Game game(context, "import ice\nlet plant = Ice\nlabel bad = " + lake.label());
  ASSERT_TRUE(game.exact_rules());
  EXPECT_NEAR(game.freedom(0, 400, 100), lake.freedom(lake.largest_safe_controller()), 0.02);
}

TEST_P(SolveGame, NamesTwoControlsInOneRule) {
  Game game(context, "import pumps\nlet plant = Pumps\nlabel bad = failure");
  ASSERT_EQ(game.exact_rules(), 4);
  EXPECT_THAT(game.printed(), ::testing::Contains(HasSubstr("pump1 == 1 and heat > 2")));
}

TEST_P(SolveGame, FindsExactThresholdsAndEqualities) {
  Game game(context, plant(R"(state x: int in 0..120 = choice(0..117)
control u: {0, 1}
next x = if (u == 1) != (x == 31) then 120 else (x + 1) % 118)",
                           "x == 120"));
  ASSERT_TRUE(game.solve());
  EXPECT_THAT(game.printed(), UnorderedElementsAre(HasSubstr("(u == 0) and prev (x == 31)"),
                                                   HasSubstr("(u == 1) and prev (x < 31)"),
                                                   HasSubstr("(u == 1) and prev (x > 31)")));
}

TEST_P(SolveGame, FitsADiagonalBorder) {
  Game game(context, plant(R"(state x, y: int in 0..60 = 0
state hit: bool = false
control move: {"N", "E", "S", "W"}
let east = clamp(x + (if move == "E" then 1 else if move == "W" then -1 else 0), 0, 60)
let north = clamp(y + (if move == "N" then 1 else if move == "S" then -1 else 0), 0, 60)
next x = east
next y = north
next hit = 3 * east + 7 * north > 170)",
                           "hit"));
  ASSERT_TRUE(game.solve());
  EXPECT_THAT(game.printed(), UnorderedElementsAre(HasSubstr("(3 * x + 7 * y > 163)"),
                                                   HasSubstr("(3 * x + 7 * y > 167)")));
}

TEST_P(SolveGame, BoundsAFineControlByTheState) {
  Game game(context, plant(R"(state x: int in 0..100 = 50
control u: 0..20
noise w = choice(9..11)
next x = clamp(x + u - w, 0, 100))",
                           "x < 20 or x > 80"));
  ASSERT_TRUE(game.solve());
  EXPECT_THAT(game.printed(), UnorderedElementsAre("prev (x + u < 31)", "prev (x + u > 89)"));
}

TEST_P(SolveGame, ReadsTheControlsThatHaveYetToAct) {
  for (const std::string values : {"{-1, 1}", "-2..2"}) {
    Game game(context, plant("state x: int in -20..20 = 0\ncontrol u: " + values +
                                 "\nnext x = clamp(x + delay(u, 2), -20, 20)",
                             "abs(x) > 7"));
    EXPECT_EQ(game.exact_rules(), 2) << values;
  }
}

TEST_P(SolveGame, LeavesTheDirectCausesTheirShare) {
  Game game(context, plant(R"(state level: int in 0..30 = 15
control valve: {0, 1}
noise inflow = choice({1, 2})
noise outflow = choice({0, 1})
next level = clamp(level + valve * inflow - outflow, 0, 30))",
                           "level <= 0 or level >= 30 or "
                           "(valve != delay(valve) and once[1,2] (valve != delay(valve)))"));
  game.direct = {graph[game.bad].inputs[1]};
  EXPECT_EQ(game.exact_rules(), 2);
  game.search.max_causes = 1;
  ASSERT_TRUE(game.solve());
  EXPECT_TRUE(game.solution->is_realizable && game.solution->shields.empty());
}

TEST_P(SolveGame, AvoidsADeadEndOfTheDirectCauses) {
  Game game(context, walk("x < 2 or prev (x == 8 and u != 0)"));
  game.direct = {graph[game.bad].inputs[1]};
  ASSERT_EQ(game.exact_rules(), 2);
  EXPECT_THAT(game.printed(), ::testing::Contains(HasSubstr("(u == 1) and prev (x > 6)")));
}

TEST_P(SolveGame, LosesByLeavingARangeOrATable) {
  Game range(context, walk("x == 20"));
  EXPECT_EQ(range.exact_rules(), 2);
  Game table(context, plant(R"(state x: int = 0
control u: {0, 1}
let gain = [1, 1, 2, 1][x]
next x = u * (x + gain))",
                            "x == 20"));
  ASSERT_TRUE(table.solve());
  EXPECT_THAT(table.printed(), ElementsAre(HasSubstr("(u == 1) and prev (x > 1)")));
}

TEST_P(SolveGame, LooksNoFurtherThanTheEndOfATrace) {
  const std::string lines = "state x: int = 0\ncontrol u: {1, 2}\nnext x = x + u\n";
  Game ending(context, plant(lines + "done x >= 6", "x > 6"));
  EXPECT_EQ(ending.exact_rules(), 1);
  Game endless(context, plant(lines, "x > 6"));
  ASSERT_TRUE(endless.solve());
  EXPECT_FALSE(endless.solution->is_realizable);
}

TEST_P(SolveGame, KnowsThatABadStartCannotBeHelped) {
  Game game(context, walk("x == 5"));
  ASSERT_TRUE(game.solve());
  EXPECT_FALSE(game.solution->is_realizable);
  EXPECT_TRUE(game.solution->shields.empty());
}

TEST_P(SolveGame, CallsNoGameLostThatAMeasurementMightWin) {
  const auto dodge = [&](const std::string& seen) {
    return Game(context, plant(R"(state hit: bool = false
control side: {0, 1}
noise ball, coin = choice({0, 1})
noise hum = normal(0, 1)
output sound = hum
next hit = side == ball
done hit
output seen = )" + seen,
                               "hit"));
  };
  Game seeing = dodge("ball");
  EXPECT_EQ(seeing.exact_rules(), 2);
  seeing.search.ignore = {"seen"};
  EXPECT_FALSE(seeing.solve());
  EXPECT_FALSE(dodge("ball + tanh(hum) / 10").solve());
  for (const std::string useless : {"coin", "(ball + coin) % 2", "hum + coin"}) {
    Game blind = dodge(useless);
    ASSERT_TRUE(blind.solve()) << useless;
    EXPECT_FALSE(blind.solution->is_realizable) << useless;
  }
}

TEST_P(SolveGame, KeepsToDomainsAndIgnoredControls) {
  Game game(context, walk("x < 2 or x > 8", "control horn: {0, 1}"));
  game.search.domains = {{graph.signal("x"), {graph.number(3), graph.number(6.5)}}};
  ASSERT_TRUE(game.solve());
  EXPECT_FALSE(game.solution->is_largest);
  EXPECT_THAT(game.printed(), UnorderedElementsAre(HasSubstr("(x < 3)"), HasSubstr("(x > 6.5)")));
  game.search.ignore = {"u"};
  ASSERT_TRUE(game.solve());
  EXPECT_TRUE(game.solution->is_realizable && game.solution->shields.empty());
}

TEST_P(SolveGame, GivesACautiousShieldWithinMaxCauses) {
  Game game(context, plant(R"(state x, v: real = 0
control u: {-0.5, 0.5}
next v = clamp(v + u, -3, 3)
next x = x + v / 2)",
                           "abs(x) > 9"));
  game.search.max_causes = 2;
  ASSERT_TRUE(game.solve());
  EXPECT_FALSE(game.solution->is_largest);
  EXPECT_GT(game.freedom(0, 20, 500), 0.8);
}

TEST_P(SolveGame, GivesNothingForWhatIsEndlessOrTooLarge) {
  EXPECT_FALSE(
      Game(context, "import heater\nlet plant = Heater\nlabel bad = uncomfortable").solve());
  EXPECT_FALSE(Game(context, walk("x > 8", "control many[17]: {0, 1}")).solve());
  context.memory_budget = 100'000;
  EXPECT_FALSE(
      Game(context, plant("state n: int = 0\ncontrol u: {0, 1}\nnext n = n + u", "n < 0")).solve());
}

TEST_P(SolveGame, StopsWhenThePollThrows) {
  const Game game(context, kRobot);
  EXPECT_THROW(solve_game(context, {game.system, game.bad}, {}, {}, [] { throw Interrupted(); }),
               Interrupted);
}

/// Two digits that follow random tables, with a fixed point of its own.
struct RandomPlant {
  static constexpr int kSide = 5;
  static constexpr int kControls = 3;

  explicit RandomPlant(std::mt19937& random) {
    for (int& shift : shifts) shift = static_cast<int>(random() % 3) - 1;
    for (auto count = 1 + random() % 3; count > 0; --count) {
      holes.insert(static_cast<int>(random() % (kSide * kSide)));
    }
  }

  int next(int cell, int u, int w) const {
    const int x = std::clamp(cell / kSide + shifts.at(u) + w * shifts.at(6 + u), 0, kSide - 1);
    return x * kSide + (cell % kSide + shifts.at(3 + u) + w * shifts.at(9) + kSide) % kSide;
  }

  std::string script() const {
    const auto table = [&](int at) {
      return fmt::format("[{}][u]", fmt::join(std::span(shifts).subspan(at, kControls), ", "));
    };
    return plant(fmt::format(R"(state x, y: int in 0..4 = 2
control u: 0..2
noise w = choice({{0, 1}})
next x = clamp(x + {} + w * {}, 0, 4)
next y = (y + {} + w * {} + 5) % 5)",
                             table(0), table(6), table(3), shifts[9]),
                 fmt::format("5 * x + y == {}", fmt::join(holes, " or 5 * x + y == ")));
  }

  bool is_realizable() const {
    std::set<int> doomed = holes;
    for (int round = 0; round < kSide * kSide; ++round) {
      for (int cell = 0; cell < kSide * kSide; ++cell) {
        bool has_way_on = false;
        for (int u = 0; u < kControls; ++u) {
          has_way_on |= !doomed.contains(next(cell, u, 0)) && !doomed.contains(next(cell, u, 1));
        }
        if (!has_way_on) doomed.insert(cell);
      }
    }
    return !doomed.contains(2 * kSide + 2);
  }

  std::array<int, 10> shifts{};
  std::set<int> holes;
};

TEST_P(SolveGame, AgreesWithANaiveFixedPointAndWithVerify) {
  std::mt19937 random(1);
  std::array<int, 3> lost_exact_cautious{};
  for (int i = 0; i < 40; ++i) {
    const RandomPlant made(random);
    SCOPED_TRACE(made.script());
    Game game(context, made.script());
    game.search.operators.most = i % 3;
    if (i % 2 == 0) game.search.max_causes = 2;
    ASSERT_TRUE(game.solve());
    EXPECT_EQ(game.solution->is_realizable, made.is_realizable());
    if (!made.is_realizable()) ++lost_exact_cautious[0];
    if (!game.solution->shields.empty()) ++lost_exact_cautious[game.solution->is_largest ? 1 : 2];
  }
  EXPECT_THAT(lost_exact_cautious, ::testing::Each(Not(0)));
}

TEST(SolveGameTargets, ACarKeepsItsDistanceAndStillDrives) {
  Context context;
  Game game(context, plant(R"(state ego, front: int in 0..20 = 0
state gap: int in 0..150 = 10
control push: {-2, 0, 2}
noise other = choice({-2, 0, 2})
next ego = clamp(ego + push, 0, 20)
next front = clamp(front + other, 0, 20)
next gap = clamp(gap + front - ego, 0, 150))",
                           "gap <= 0"));
  ASSERT_GT(game.exact_rules(), 8);
  EXPECT_LE(game.rules(1).size(), 8);
  EXPECT_GT(game.freedom(1, 100, 2000), 0.97 * game.freedom(0, 100, 2000));
  ir::Graph& graph = context.graph;
  const ir::NodeId is_fast = graph.binary(ir::Op::Equal, graph.signal("ego"), graph.number(20));
  EXPECT_FALSE(verify(context, game.system, is_fast, game.controller(1)).safe());
}

TEST(SolveGameTargets, GivesTheSameRulesOnBothEnginesAndInAnyGraph) {
  const std::string ice = "import ice\nlet plant = Ice\nlabel bad = in_hole";
  Context compiled(engine::Kind::Jit);
  Context interpreted(engine::Kind::Interp);
  EXPECT_TRUE(Game(interpreted, kRobot).solve());
  Game first(compiled, ice);
  Game second(interpreted, ice);
  ASSERT_TRUE(first.exact_rules() && second.solve());
  EXPECT_EQ(first.solution->shields, second.solution->shields);
}

}  // namespace
}  // namespace forestl::control

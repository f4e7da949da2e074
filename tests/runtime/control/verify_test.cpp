#include <gmock/gmock.h>

#include <nlohmann/json.hpp>

#include "tests/runtime/control/largest_safe.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;
using Cell = GridWorld::Cell;

FORESTL_ON_BOTH_ENGINES(Verify);

constexpr std::string_view kMoves = "NESW";

/// One cause for each move that `controller` forbids in a safe cell.
std::vector<std::string> causes_of(const GridWorld::Moves& controller) {
  std::vector<std::string> causes;
  for (const auto& [cell, moves] : controller) {
    for (std::size_t move = 0; move < kMoves.size(); ++move) {
      if (std::ranges::count(moves, move) > 0) continue;
      causes.push_back(std::string("prev (move == \"") + kMoves[move] + "\" and " +
                       GridWorld::at(cell) + ")");
    }
  }
  return causes;
}

TEST_P(Verify, ProvesTheLargestSafeControllerAndFindsEachMissingCause) {
  const GridWorld pond{5, 4, 0.2, {0, 0}, {{1, 3}, {3, 3}}};
  const std::vector<std::string> causes = causes_of(pond.largest_safe_controller());
  const auto without = [&](std::size_t left_out) {
    std::string formula = "false";
    for (std::size_t i = 0; i < causes.size(); ++i) {
      if (i != left_out) formula += " or " + causes[i];
    }
    return "import ice\nlet Pond = Ice(5, 4)\nlet v = verify(Pond, " + pond.label() +
           ", controller(Pond, " + formula + "))\n";
  };
  EXPECT_EQ(run_script(context, without(causes.size()) + "print(v.safe)"), "true\n");

  for (std::size_t left_out = 0; left_out < causes.size(); left_out += 3) {
    const auto trace = nlohmann::json::parse(run_script(
        context,
        without(left_out) + "let c = v.counterexample\n" +
            R"(print([column(c, "row"), column(c, "column"), column(c, "veer"), column(c, "move")]))",
        {.json = true}));
    Cell cell = pond.start;
    for (std::size_t step = 0; step < trace[0].size(); ++step) {
      ASSERT_EQ(Cell(trace[0][step], trace[1][step]), cell);
      EXPECT_EQ(pond.holes.contains(cell), step + 1 == trace[0].size());
      const auto aim = static_cast<int>(kMoves.find(trace[3][step].get<std::string>()));
      cell = pond.moved(cell, aim + trace[2][step].get<int>());
    }
  }
}

constexpr const char* kLadder = R"(
system Ladder(gust: real = 0) {
  state x: int in 0..9 = 0
  control u: {0, 1}
  noise w = bernoulli(gust)
  next x = min(x + u + w, 9)
}
)";

TEST_P(Verify, CoversFallbacksMonitorsPoliciesAndOnlyPossibleNoise) {
  EXPECT_EQ(run_faults(context, std::string(kLadder) + R"(
formula climbs = prev (u == 1 and x == 3)
let guard = controller(Ladder, climbs)
assert(verify(Ladder, x > 3, guard).safe and verify(Ladder, x > 3, guard).states == 4)
assert(verify(Ladder(0.001), x > 3, guard).counterexample.rows == 3)
assert(not verify(Ladder, x > 3, controller(Ladder, climbs or prev (u == 0 and x == 3))).safe)
assert(verify(Ladder, historically[0,70] (x == 3), guard).counterexample.rows == 74)

policy slow { u = floor(step / 3) % 2 }
assert(verify(Ladder, x == 4, policy = slow).counterexample.rows == 11)
assert(verify(Ladder, x > 3, guard, policy = slow).safe)
assert(verify(Ladder, step >= 40 and x == 1).counterexample.rows == 41)
)"),
            "");
}

TEST_P(Verify, PrintsTheCounterexampleOfASafeLoopAsNothing) {
  const std::string script = std::string(kLadder) + "print(verify(Ladder, x > 9).counterexample)";
  EXPECT_EQ(run_script(context, script), "nothing\n");
  EXPECT_EQ(run_script(context, script, {.json = true}), "null\n");
}

TEST_P(Verify, ExploresASystemWithoutControls) {
  EXPECT_EQ(run_script(context, R"(
system Dial {
  state x: int in 0..5 = 0
  next x = (x + 1) % 6
}
print(verify(Dial, x > 5).safe, verify(Dial, x > 5).states, verify(Dial, x == 4).counterexample.rows)
)"),
            "true 6 5\n");
}

TEST_P(Verify, LeavesWhatItCannotExploreToTheSolver) {
  EXPECT_EQ(
      run_script(context, std::string(kLadder) + R"(
print([v.verdict + " by " + v.method for v in [verify(Ladder, x > 9), verify(Ladder, x > step),
       verify(Ladder, x > 9, max_states = 9), verify(Ladder, x == 9, max_states = 5)]])
)"),
      R"(["safe by exhaustive", "safe by induction", "safe by induction", "unsafe by bounded search"])"
      "\n");
}

TEST_P(Verify, GivesAnErrorForAStateThatLeavesItsRange) {
  EXPECT_THAT(run_faults(context, R"(
system Leaky {
  state x: int in 0..2 = 0
  control u: {0, 1}
  next x = x + u
}
verify(Leaky, x < 0))"),
              HasSubstr("`x` became 3 in trace 0 at step 3"));
}

}  // namespace
}  // namespace forestl::testing

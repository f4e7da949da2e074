#include <gmock/gmock.h>

#include <string>

#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

/// Its controller allows each control one value in `values`.
std::string dials(int count, int values) {
  return "let n = " + std::to_string(count) + "\nlet most = " + std::to_string(values - 1) + R"(
system Dials {
  state late: bool = false
  control u[n]: 0..most
  next late = u[0] > 0
}
let strict = controller(Dials, any([prev (u[i] > 0) for i in 0..n - 1]))
let result = assess(Dials, late, strict, traces = 1, steps = 2)
let choices = explain(simulate(Dials, 1, 2, controller = strict), strict, 1)
)";
}

FORESTL_ON_BOTH_ENGINES(Freedom);

TEST_P(Freedom, IsShownPerControlWhereThereAreMany) {
  EXPECT_THAT(
      run_script(
          context,
          dials(2, 2) +
              "print(result)\nprint(result.freedom_per_control, choices.freedom_per_control)"),
      HasSubstr("freedom 0.250, 0 dead ends\n0.5 0.5\n"));
  const std::string printed = run_script(context, dials(20, 2) + "print(result)\nprint(choices)");
  EXPECT_THAT(printed, HasSubstr("freedom 9.54e-07 (0.500 per control), 0 dead ends"));
  EXPECT_THAT(printed, HasSubstr("leaves 20 controls a freedom of 9.54e-07, or 0.500 per control\n"
                                 "  u[0] = 1: forbidden by cause 1\n"));
}

TEST_P(Freedom, ThatUnderflowsIsNoDeadEnd) {
  const std::string printed =
      run_script(context, dials(120, 1'000) +
                              "print(result)\nprint(result.freedom_per_control, "
                              "choices.freedom_per_control, choices.dead_end)");
  EXPECT_THAT(printed, HasSubstr("freedom below 1e-308, 0 dead ends\nnothing nothing false\n"));
}

TEST_P(Freedom, OfManyControlsIsKeptBySynthesis) {
  EXPECT_EQ(run_faults(context, dials(17, 2) + R"(
let found = synthesize(Dials, late, traces = 20, max_traces = 40, attempts = 1)
assert(found.verdict == "safe" and found.assessment.freedom == 0.5)
)"),
            "");
}

}  // namespace
}  // namespace forestl::testing

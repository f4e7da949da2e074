#include <gmock/gmock.h>

#include "tests/support/program.hpp"

namespace forestl::testing {
namespace {

using ::testing::ContainsRegex;

/// Its figures are a benchmark's; this only checks that it tells good results from bad ones.
TEST(Scoreboard, GivesARowForEachProblemWhateverBecomesOfIt) {
  const Scratch folder;
  const std::string counter =
      "system S {\n state x: int in 0..999 = 0\n control u: {0, 1}\n"
      " next x = if u == 1 then min(x + 1, 999) else 0\n}\n";
  folder.write("plants/near.stl", counter + "label bad = x > 2\nprint(1)\n");
  folder.write("plants/far.stl", counter + "label bad = x > 500\n");
  folder.write("plants/broken.stl", counter + "label bad = y > 2\n");
  std::string log = "x,fault\n";
  for (int k = 0; k < 600; ++k)
    log += std::to_string(k * 7 % 11) + (k * 7 % 11 > 7 ? ",1\n" : ",0\n");
  folder.write("logs/rig/all.csv", log);
  folder.write("logs/tasks.toml", "[rig]\nlabel = \"fault\"\ntrain = [\"all.csv\"]\nsplit = 400\n");

  const Finished run =
      Process({"python3", "-B", "tests/bench/scoreboard", "--program", program_path(), "--seeds",
               "1", "--threads", "2", "--method", "refine", "--plants", folder.path("plants"),
               "--logs", folder.path("logs")})
          .wait();
  EXPECT_EQ(run.status, 0) << run.err;
  EXPECT_THAT(run.out, ContainsRegex(R"(near \| 1 of 1 [^%]* 0% \| 0% \| 0% \| unbroken )"));
  EXPECT_THAT(run.out, ContainsRegex(
                           R"(far \| 0 of 1 \|  \| 0 \| 1.000 [^%]* 0% \| 100% \| 0% \| broken )"));
  EXPECT_THAT(run.out, ContainsRegex(R"(broken \| 0 of 1 [^%]*`y` is not a signal)"));
  EXPECT_THAT(run.out, ContainsRegex(R"(rig \| 0.4[0-9]* \| 1.000 \| 1 \| 1 )"));

  const Finished folded = Process({"python3", "-B", "tests/bench/scoreboard", "--program",
                                   program_path(), "--logs", folder.path("logs"), "--folds", "2"})
                              .wait();
  EXPECT_THAT(folded.out, ContainsRegex(R"(rig \| 1.000 \| 1.00 1.00 \|)")) << folded.err;
}

}  // namespace
}  // namespace forestl::testing

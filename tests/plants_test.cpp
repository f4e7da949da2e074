#include <fmt/format.h>
#include <gmock/gmock.h>

#include <nlohmann/json.hpp>
#include <string>
#include <utility>
#include <vector>

#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

FORESTL_ON_BOTH_ENGINES(Plants);

TEST_P(Plants, GiveTheTracesOfTheirLongForms) {
  const std::vector<std::pair<std::string, std::string>> plants{
      {"ball", "Ball"},     {"cartpole", "CartPole"}, {"cruise", "Cruise"},     {"dcdc", "Dcdc"},
      {"dosing", "Dosing"}, {"oil", "Oil"},           {"pendulum", "Pendulum"}, {"tank", "Tank"},
      {"rooms", "Rooms"},   {"road8", "Road"}};
  for (const auto& [file, system] : plants) {
    const auto traces = [&](const std::string& folder, const std::string& name) {
      return run_script(context,
                        fmt::format(R"(
          import "tests/{}/plants/{}.stl"
          let data = simulate({}, traces = 2, steps = 120, seed = 5)
          print([column(data, name) for name in data.signals] + [column(eval(data, bad))]))",
                                    folder, file, name),
                        {.json = true});
    };
    const auto columns = [](const std::string& json) {
      return nlohmann::json::parse(json).get<std::vector<std::vector<double>>>();
    };
    const auto expected = columns(traces("cases", system));
    const auto found = columns(traces("bench", "plant"));
    ASSERT_EQ(found.size(), expected.size()) << file;
    for (std::size_t i = 0; i < found.size(); ++i) {
      EXPECT_THAT(found[i], ::testing::Pointwise(::testing::DoubleNear(1e-9), expected[i])) << file;
    }
  }
}

TEST_P(Plants, TakeTheirSize) {
  EXPECT_EQ(run_script(context, R"(
      import road
      import rooms
      let long = simulate(Road(128), traces = 1, steps = 3)
      let wide = simulate(Rooms(13), traces = 1, steps = 3)
      print(len(long.signals), count(long, jammed(128)), len(Road(1).states))
      print(len(wide.signals), count(wide, all([t[i] in 15..30 for i in 0..12])), Rooms(1).states))"),
            "387 0 3\n17 3 [\"t[0]\"]\n");
}

}  // namespace
}  // namespace forestl::testing

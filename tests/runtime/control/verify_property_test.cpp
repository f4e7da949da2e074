#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <initializer_list>
#include <nlohmann/json.hpp>
#include <set>
#include <string>
#include <vector>

#include "tests/support/engines.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

FORESTL_ON_BOTH_ENGINES(VerifyAgainstSimulation);

/// Scripts that declare a small `Plant`, its `guard` and policy `p`, and the label `bad`.
class RandomLoop {
 public:
  explicit RandomLoop(std::uint64_t seed) : generate_(seed) {}

  std::string script() {
    const std::vector<std::string> parts{
        sum({"x", "n"}),
        sum({"early", "u"}),
        sum({"x", "u", "m"}),
        sum({"x", "u", pick({"n", "m", "early", "hidden"})}),
        condition({"x", "early", "hidden", "foreseen"}),
        condition({"x", "early", "foreseen", "hidden"}),
        pick({" and ", " and prev "}) + condition({"x", "u", "early", "hidden"}),
        pick({"u == 1 and early == 1", "foreseen == 2", "u == 0 and prev (hidden == 1)", "false"}),
        pick({"bernoulli(0.5)", "early % 2", "if prev (foreseen == 1) then 1 else x % 2"})};
    return fmt::format(R"(
system Plant {{
  state x: int in 0..4 = 0
  control u: {{0, 1}}
  noise n = choice({{0, 1}})
  noise m = bernoulli(if u == 1 then 0.5 else x % 2)
  output early = {}
  output foreseen = {}
  output hidden = {}
  output ends = {} and n == m
  next x = {}
  done ends
}}
label bad = {}{}
let guard = controller(Plant, {})
policy p {{ u = {} }}
)",
                       parts[0], parts[1], parts[2], parts[4], parts[3], parts[5], parts[6],
                       parts[7], parts[8]);
  }

 private:
  std::string pick(std::initializer_list<std::string> options) {
    return options.begin()[generate_.below(options.size())];
  }
  std::string sum(std::initializer_list<std::string> terms) {
    std::string text = std::to_string(generate_.below(5));
    for (const std::string& term : terms) {
      text += fmt::format(" + {} * {}", 1 + generate_.below(4), term);
    }
    return "(" + text + ") % 5";
  }
  std::string condition(std::initializer_list<std::string> signals) {
    const std::string signal = pick(signals);
    return fmt::format("({} == {})", signal, generate_.below(signal == "u" ? 2 : 5));
  }

  Generator generate_;
};

/// A trace of three steps has a chance of at least 1 in 512, so the sample holds every one.
constexpr const char* kBoth = R"(
let d = simulate(Plant, traces = 6000, steps = 4, controller = guard, policy = p, seed = 1)
let proof = verify(Plant, bad, guard, policy = p)
let c = if proof.safe then d else proof.counterexample
print([[count(d, bad and step == 0), count(d, bad and step == 1), count(d, bad and step == 2)],
       [assess(Plant, bad, guard, traces = 300, steps = 30, policy = p).violations],
       [if proof.safe then 0 else c.rows, count(c, prev ends), count(c, bad)]])
)";

TEST_P(VerifyAgainstSimulation, AgreeOnWhetherAndWhenTheLabelFirstHolds) {
  std::set<std::int64_t> lengths;
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    const std::string script = RandomLoop(seed).script() + kBoth;
    SCOPED_TRACE(script);
    const auto found = nlohmann::json::parse(run_script(context, script, {.json = true}))
                           .get<std::vector<std::vector<std::int64_t>>>();
    const std::vector<std::int64_t>& by_step = found[0];
    const std::int64_t length = found[2][0];
    const auto first = std::ranges::find_if(by_step, [](std::int64_t count) { return count > 0; });
    EXPECT_EQ(first - by_step.begin(), length == 0 ? 3 : std::min<std::int64_t>(length - 1, 3));
    EXPECT_EQ(found[1][0] > 0, length > 0);
    EXPECT_EQ(found[2][1], 0) << "a trace went on after its end";
    EXPECT_EQ(found[2][2], length > 0 ? 1 : 0);
    lengths.insert(length);
  }
  EXPECT_THAT(lengths, ::testing::IsSupersetOf({0, 2, 3}));
}

}  // namespace
}  // namespace forestl::testing

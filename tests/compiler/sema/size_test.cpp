#include <fmt/format.h>
#include <gmock/gmock.h>
#include <malloc.h>

#include "grammar/limits.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"

namespace forestl::testing {
namespace {

using ::testing::HasSubstr;

const std::string kCounter =
    "system Counter {\n state x: int = 0\n next x = x + 1\n}\n"
    "let data = simulate(Counter, traces = 1, steps = 10)\n";

/// `first`, then `next` for each level, with {0} for its number and {1} for the one before.
std::string ladder(std::string first, const std::string& next, int levels) {
  for (int i = 1; i <= levels; ++i) first += "\n" + fmt::format(fmt::runtime(next), i, i - 1);
  return first + "\n";
}

FORESTL_ON_BOTH_ENGINES(LargeScripts);

TEST_P(LargeScripts, MayDoubleADefinitionSixtyTimes) {
  for (const std::string& script : {
           ladder("let f0 = `x` > 3", "let f{0} = f{1} and f{1}", 60) + "formula f = f60",
           ladder("formula f0 = x > 3", "formula f{0} = f{1} or prev f{1}", 60) + "formula f = f60",
           ladder("fn f0(p) = p", "fn f{0}(p) = f{1}(p and x > 1) or f{1}(p and x > 1)", 60) +
               "formula f = f60(x > 3)",
           ladder("fn f0(n) = 1", "fn f{0}(n) = f{1}([n][0]) + f{1}(n)", 60) +
               "formula f = x > f60(0) / pow(2, 60) + 2",
       }) {
    EXPECT_EQ(run_script(context, kCounter + script + "\nprint(count(data, f))"), "6\n");
  }
}

TEST_P(LargeScripts, MayHaveChainsOfThousandsOfTerms) {
  constexpr int kTerms = 5000;
  for (const std::string& formula : {
           repeat("x > 3 or ", kTerms) + "false",
           repeat("x + ", kTerms) + "0 > 3 * 5000",
           repeat("x >= 0 implies ", kTerms) + "x > 3",
           "(" + repeat("if x < 0 then 0 else ", kTerms) + "x) > 3",
       }) {
    EXPECT_EQ(run_script(context, kCounter + "print(count(data, " + formula + "))"), "6\n");
  }
}

TEST_P(LargeScripts, MayNestUpToTheLimit) {
  const std::int64_t depth = limits::kNesting - 2;
  const std::string formula =
      repeat("x < 0 or x >= 0 and not (", depth) + "x > 3" + repeat(")", depth);
  EXPECT_EQ(run_script(context, kCounter + "print(count(data, " + formula + "))"), "6\n");
}

TEST_P(LargeScripts, MayDrawFromLongEvenRangesAndKeepToThem) {
  const auto counts = [&](const std::string& set, const std::string& drawn) {
    return "system S {\n state x: " + set + " = 0\n noise w = choice(" + drawn +
           ")\n next x = w\n}\nlet d = simulate(S)\n"
           "print(count(d, x != round(x * 100) / 100), count(d, x > 0) > 900)";
  };
  EXPECT_EQ(run_script(context, counts("-100..100 by 0.01", "-100..100 by 0.01")), "0 true\n");
  EXPECT_EQ(run_script(context, counts("0..50_000", "0..50_000 by 2")), "0 true\n");
  for (const char* stray : {"{0.005}", "{100.01}", "{-100.01}"}) {
    EXPECT_THAT(run_faults(context, counts("-100..100 by 0.01", stray)), HasSubstr("one of {"));
  }
}

TEST_P(LargeScripts, AreRefusedPastTheLimitsOnDomains) {
  const std::string weighted = "choice(0..10_000, weights = [" + repeat("1, ", 10'000) + "1])";
  EXPECT_THAT(run_faults(context, "system S {\n state x: real = 0\n next x = w\n noise w = " +
                                      weighted + "\n}\nprint(simulate(S))"),
              HasSubstr("past the limit of 10000 for those that are not evenly spaced"));
  EXPECT_THAT(run_faults(context, kCounter + "print(mine(data, x > 3, times = 0..10_000))"),
              HasSubstr("past the limit of 10000 times"));
  const std::string wide =
      "template t(a: int in 0..999_999, b: int in 0..999_999) = x > a and x < b\n";
  EXPECT_THAT(run_faults(context, kCounter + wide + "print(fit(data, x > 3, t))"),
              HasSubstr("past the limit of 1000000 instances"));
}

TEST(OversizedScripts, GetAnErrorThatNamesTheLimit) {
  for (const std::string& script : {
           ladder("fn f0() = 1", "fn f{0}() = f{1}()", 2500) + "print(f2500())",
           ladder("let a0 = 1", "let a{0} = [a{1}]", limits::kNesting + 1),
           ladder("let a0 = 1", "let a{0} = [a{1}, a{1}]", 60),
           ladder("let a0 = \"a\"", "let a{0} = a{1} + a{1}", 60),
       }) {
    EXPECT_THAT(check_faults(script), HasSubstr("past the limit"));
  }
}

TEST(Graph, TakesUnder100BytesAPartSoThatItsLimitFitsInMemory) {
  constexpr std::size_t kParts = 300'000;
  const auto allocated = [] { return mallinfo2().uordblks + mallinfo2().hblkhd; };
  const std::size_t before = allocated();
  ir::Graph graph;
  for (std::size_t i = 0; i < 2 * kParts; ++i) graph.number(static_cast<double>(i % kParts));
  EXPECT_EQ(graph.size(), kParts);
  EXPECT_LT(allocated(), before + 100 * kParts);
}

}  // namespace
}  // namespace forestl::testing

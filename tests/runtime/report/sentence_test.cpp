#include "runtime/report/sentence.hpp"

#include <gtest/gtest.h>

#include <map>

#include "compiler/ir/print.hpp"
#include "compiler/sema/formula.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/generate.hpp"
#include "tests/support/naive.hpp"

namespace forestl::report {
namespace {

using ir::kUnbounded;
using ir::NodeId;

class Sentence : public ::testing::Test, public testing::Formulas {
 protected:
  Sentence() : Formulas(graph) {}
  std::string say(NodeId formula) { return sentence(graph, formula); }

  ir::Graph graph;
};

TEST_F(Sentence, SharesOnePhraseAmongClausesAboutOneStep) {
  const std::string expected = "x3 was above 10 and u0 was 0 on the previous step";
  EXPECT_EQ(say(prev(both(above("x3", 10), is("u0", 0)))), expected);
  EXPECT_EQ(say(both(prev(above("x3", 10)), prev(is("u0", 0)))), expected);
  EXPECT_EQ(say(both(prev(above("x3", 10)), historically(1, 1, is("u0", 0)))), expected);
  EXPECT_EQ(say(both(above("x3", 10), prev(is("u0", 0)))),
            "x3 is above 10, and u0 was 0 on the previous step");
}

TEST_F(Sentence, NamesEachKindOfWindow) {
  const NodeId p = flag("p");
  EXPECT_EQ(say(prev(graph.boolean(true))), "the trace had begun on the previous step");
  EXPECT_EQ(say(prev(prev(p))), "p was true 2 steps ago");
  EXPECT_EQ(say(historically(1, 3, p)), "p was true on each of the previous 3 steps");
  EXPECT_EQ(say(once(0, 3, p)), "p was true on this step or on one of the 3 steps before it");
  EXPECT_EQ(say(prev(once(0, 2, p))), "p was true on at least one of the previous 3 steps");
  EXPECT_EQ(say(once(2, 5, p)), "p was true at some point from 2 to 5 steps ago");
  EXPECT_EQ(say(historically(0, kUnbounded, p)), "p was true on every step up to now");
  EXPECT_EQ(say(prev(historically(0, 2, p))),
            "p was true on the previous step and on each of the 2 steps before it");
  EXPECT_EQ(
      say(since(Op::Since, 0, kUnbounded, p, flag("q"))),
      "q was true at some point up to now, and p was true on every step after that up to now");
}

TEST_F(Sentence, KeepsAValueApartFromACountOfSteps) {
  const NodeId high = above("x", 20);
  EXPECT_EQ(say(prev(prev(high))), "x was above 20, 2 steps ago");
  EXPECT_EQ(say(once(3, 3, both(flag("p"), high))), "p was true and x was above 20, 3 steps ago");
  EXPECT_EQ(say(historically(2, 2, high)), "x was above 20, 2 steps ago (if there was one)");
  EXPECT_EQ(say(once(2, 5, high)), "x was above 20 at some point from 2 to 5 steps ago");
}

TEST_F(Sentence, NegatesWithoutChangingTheMeaningAtStepZeroOrForNan) {
  EXPECT_EQ(say(negate(above("x", 1))), "x is not above 1");
  EXPECT_EQ(say(prev(negate(flag("p")))), "p was false on the previous step");
  EXPECT_EQ(say(negate(prev(flag("p")))), "p was false on the previous step (if there was one)");
  EXPECT_EQ(say(negate(both(flag("p"), flag("q")))), "p is false or q is false");
}

TEST_F(Sentence, MarksWhatNests) {
  const NodeId p = flag("p");
  const NodeId q = flag("q");
  EXPECT_EQ(say(both(p, either(q, above("x", 1)))), "p is true and (q is true or x is above 1)");
  EXPECT_EQ(say(once(1, 4, both(p, prev(q)))),
            "on at least one of the previous 4 steps (p was true at that time, and q was true "
            "1 step before that time)");
  EXPECT_EQ(say(graph.binary(Op::Implies, p, q)), "if p is true, then q is true");
}

TEST_F(Sentence, ReadsValues) {
  const NodeId x = graph.signal("x");
  EXPECT_EQ(say(graph.binary(Op::Less, graph.number(2), x)), "x is above 2");
  EXPECT_EQ(say(graph.binary(Op::GreaterEqual, x, graph.delay(x, 1))),
            "x is at least the preceding value of x");
  EXPECT_EQ(say(graph.binary(Op::NotEqual, graph.signal("the mode"), graph.text("N"))),
            "`the mode` is different from \"N\"");
}

TEST_F(Sentence, ReadsRelationsAndStatistics) {
  for (const auto& [formula, words] : std::vector<std::pair<std::string, std::string>>{
           {"prev (torque * speed > 86000)",
            "torque times speed was above 86,000 on the previous step"},
           {"a / b < 1500", "a divided by b is below 1500"},
           {"a - 0.2 * b + c > 1", "a minus 0.2 times b plus c is above 1"},
           {"a - (b + c) > 1", "a - (b + c) is above 1"},
           {"(a + b) * c > 1", "(a + b) * c is above 1"},
           {"a - delay(a, 3) > 1", "the 3-step change in a is above 1"},
           {"a - smoothed(a, 1000) < -5", "a minus its 1,000-step smoothed value is below -5"},
           {"abs(a - moving_mean(a, 9)) > 5", "the distance of a from its 9-step mean is above 5"},
           {"abs(a - 2 * b - 7) > 1", "the distance of a minus 2 times b from 7 is above 1"},
           {"moving_max(a - b, 4) > 1", "the 4-step maximum of (a minus b) is above 1"},
           {"moving_max(a, 4) - b > 1", "(the 4-step maximum of a) minus b is above 1"},
           {"a - delay(a, 3) + b > 1", "(the 3-step change in a) plus b is above 1"},
           {"abs(a - b) - c > 1", "(the distance of a from b) minus c is above 1"},
           {"abs(a - (b - c)) > 1", "abs(a - (b - c)) is above 1"},
           {"abs(a - 2 * b + 7) > 1", "the distance of a minus 2 times b from -7 is above 1"},
           {"moving_sum(a > 2, 10) >= 3",
            "the number of the last 10 steps with (a > 2) is at least 3"}}) {
    EXPECT_EQ(say(sema::parse_formula(graph, formula)), words);
  }
}

/// All formulas of a few operators over p and q, so that any two which could be confused are here.
TEST_F(Sentence, FormulasWithOneSentenceHaveOneMeaning) {
  testing::Generator random(1);
  std::vector<double> p(600);
  std::vector<double> q(p.size());
  for (std::vector<double>* samples : {&p, &q}) {
    for (double& sample : *samples) sample = static_cast<double>(random.below(2));
  }
  const data::Dataset dataset =
      testing::make_dataset({{"p", p}, {"q", q}}, std::vector<std::size_t>(60, 10));
  const std::vector<ir::Interval> windows{{0, 0}, {0, 1}, {1, 1}, {1, 2}, {2, 2}, {1, kUnbounded}};

  std::vector<std::vector<NodeId>> by_size{{flag("p"), flag("q")}};
  for (std::size_t size = 1; size <= 3; ++size) {
    std::vector<NodeId> level;
    for (const NodeId body : by_size.back()) {
      level.push_back(negate(body));
      for (const auto [low, high] : windows) {
        level.insert(level.end(), {once(low, high, body), historically(low, high, body)});
      }
    }
    for (std::size_t i = 0; i < size; ++i) {
      for (const NodeId left : by_size[i]) {
        for (const NodeId right : by_size[size - 1 - i]) {
          level.insert(
              level.end(),
              {both(left, right), either(left, right), graph.binary(Op::Implies, left, right),
               since(Op::Since, 0, 1, left, right), since(Op::SinceInclusive, 0, 1, left, right)});
        }
      }
    }
    by_size.push_back(level);
  }
  std::map<std::string, NodeId> first_with;
  int compared = 0;
  for (const std::vector<NodeId>& level : by_size) {
    for (const NodeId formula : level) {
      const auto [other, is_new] = first_with.emplace(say(formula), formula);
      if (is_new) continue;
      ++compared;
      ASSERT_TRUE(testing::naive_verdicts(graph, formula, dataset) ==
                  testing::naive_verdicts(graph, other->second, dataset))
          << other->first << "\n"
          << ir::print(graph, formula) << "\n"
          << ir::print(graph, other->second);
    }
  }
  EXPECT_GT(compared, 10'000);
}

TEST_F(Sentence, SurvivesLongChainsAndRefusesAnExplosion) {
  NodeId chain = flag("p");
  NodeId nest = chain;
  for (int i = 0; i < 30'000; ++i) {
    chain = either(chain, is("x", i));
    nest = i % 2 == 0 ? both(nest, flag("q")) : either(nest, flag("r"));
  }
  EXPECT_TRUE(say(chain).ends_with("x is 29,998 or x is 29,999"));
  EXPECT_TRUE(say(nest).ends_with(") or r is true"));

  NodeId shared = flag("p");
  for (int i = 0; i < 60; ++i) shared = both(once(0, 1, shared), historically(0, 1, shared));
  EXPECT_THROW(say(shared), Error);
}

}  // namespace
}  // namespace forestl::report

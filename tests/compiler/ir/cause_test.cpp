#include "compiler/ir/cause.hpp"

#include <gmock/gmock.h>

#include "compiler/ir/print.hpp"
#include "tests/support/formulas.hpp"

namespace forestl::ir {
namespace {

using ::testing::ElementsAre;

TEST(Clause, IsTakenApartAsItWasBuilt) {
  Graph graph;
  testing::Formulas make(graph);
  const NodeId pair = make.both(make.flag("p"), make.flag("q"));
  const Clause clause{held(graph, make.is("u", 1), 3), {pair, make.above("x", 2)}};
  const NodeId cause = clause.formula(graph);
  EXPECT_EQ(print(graph, cause), "historically[1,3] (u == 1) and prev (p and q and x > 2)");

  const Clause whole = take_apart(graph, cause, true, [&](NodeId id) { return id == pair; });
  EXPECT_EQ(whole.guard, clause.guard);
  EXPECT_EQ(whole.terms, clause.terms);
  EXPECT_EQ(take_apart(graph, cause, true).terms.size(), 3U);
  EXPECT_EQ(take_apart(graph, pair, true).guard, pair);
  EXPECT_THAT(take_apart(graph, pair, false).terms, ElementsAre(make.flag("p"), make.flag("q")));
  EXPECT_EQ(clause.without(0).without(0).formula(graph), clause.guard);
}

}  // namespace
}  // namespace forestl::ir

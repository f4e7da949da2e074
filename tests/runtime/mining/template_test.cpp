#include <gmock/gmock.h>

#include "compiler/ir/print.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/mining/fit.hpp"
#include "runtime/mining/mine.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/script.hpp"
#include "tests/support/traffic.hpp"

namespace forestl::testing {
namespace {

using ir::NodeId;
using ir::Op;
using Arguments = std::span<const NodeId>;
using Kind = ir::Template::Kind;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

FORESTL_ON_BOTH_ENGINES(Templates);

std::vector<NodeId> range(ir::Graph& graph, int first, int last) {
  std::vector<NodeId> values;
  for (int value = first; value <= last; ++value) values.push_back(graph.number(value));
  return values;
}

/// `historically[1,b] (control == value) and prev condition`; nothing for a b of 0.
std::optional<NodeId> held(ir::Graph& graph, NodeId b, NodeId control, NodeId value,
                           NodeId condition) {
  const auto duration = static_cast<std::int64_t>(graph[b].number);
  if (duration < 1) return {};
  const NodeId part =
      graph.temporal(Op::Historically, {1, duration}, graph.binary(Op::Equal, control, value));
  return graph.binary(Op::And, part, graph.prev(condition));
}

ir::Template starved(ir::Graph& graph, std::vector<NodeId> durations, std::vector<NodeId> limits) {
  return {"starved",
          {{"b", Kind::Time, std::move(durations)}, {"c", Kind::Real, std::move(limits)}},
          [&graph](Arguments given) {
            return held(graph, given[0], graph.signal("u0"), graph.number(0),
                        graph.binary(Op::Greater, graph.signal("x3"), given[1]));
          }};
}

/// The paper's shape with every domain left to the search, and `fill` of the holes as condition.
ir::Template open_shape(ir::Graph& graph, std::size_t holes,
                        const std::function<NodeId(Arguments)>& fill) {
  ir::Template shape{"open", {{"u", Kind::Signal}, {"c", Kind::Real}, {"b", Kind::Time}}};
  shape.parameters.resize(3 + holes, {"p", Kind::Formula});
  shape.instantiate = [&graph, fill](Arguments given) {
    return held(graph, given[2], given[0], given[1], fill(given.subspan(3)));
  };
  return shape;
}

mining::Causes mine_with(Context& context, std::int64_t operators,
                         std::vector<ir::Template> templates) {
  ir::SearchSettings settings = first_traffic_cause(context.graph, operators);
  settings.max_causes = 2;
  settings.min_gain = 0;
  settings.times = {0, 1, 2};
  settings.templates = std::move(templates);
  return mining::mine(context, traffic_data(context), congested(context.graph), settings);
}

TEST_P(Templates, FitGivesTheExactAnswerWithOneWarmUpForAll) {
  const mining::Fit best =
      mining::fit(context, traffic_data(context), congested(graph),
                  starved(graph, range(graph, 1, 5), range(graph, 1, 19)), 0.3);
  EXPECT_EQ(best.arguments, (std::vector{graph.number(1), graph.number(11)}));
  EXPECT_EQ(best.scoring.warmup, 5);
  EXPECT_EQ(best.score.tp, 500);
  EXPECT_EQ(best.score.fp, 0);
  EXPECT_EQ(best.score.fn, 430);
}

TEST_P(Templates, FitBreaksTiesByLengthAndThenByOrder) {
  const std::vector durations{graph.number(3), graph.number(2)};
  const mining::Fit best = mining::fit(context, traffic_data(context), congested(graph),
                                       starved(graph, durations, range(graph, 50, 52)), 1, 7);
  EXPECT_EQ(best.arguments, (std::vector{graph.number(2), graph.number(50)}));
  EXPECT_EQ(best.scoring.warmup, 7);
  EXPECT_EQ(best.score.f_beta(), 0);
}

TEST_P(Templates, FitTakesMissingDomainsFromTheData) {
  const mining::Fit best =
      mining::fit(context, traffic_data(context), congested(graph), starved(graph, {}, {}), 0.3);
  EXPECT_EQ(best.arguments[0], graph.number(1));
  EXPECT_GT(best.score.f_beta(), 0.9);
}

TEST_P(Templates, OneThatRulesOutSomeValuesIsStillGivenTheRest) {
  const std::string start = R"(
system Dial {
  state x: int in 0..9 = 0
  control u: {0, 1}
  next x = (x + u) % 10
}
let data = simulate(Dial)
template low(c: real) = if c <= 7 then x > c else false
template band(hi: int, lo: int) = if lo < hi and lo > 1 then x > lo and x < hi else false
template lagged(n: int) = if n < 3 then once[0,n] (x > 5) else false
)";
  EXPECT_EQ(run_script(context, start + R"(
print(mine(data, x > 6, templates = [low]).formula)
print(fit(data, x > 2 and x < 6, band).formula)
)"),
            "x > 6\nx > 2 and x < 6\n");
  EXPECT_THAT(run_faults(context, start + "fit(data, x > 5, lagged)"),
              HasSubstr("the parameter `n` of `lagged` needs a domain"));
}

TEST_P(Templates, SaysWhyATemplateCannotBeSearched) {
  const auto fit_fails = [&](const ir::Template& shape, const char* message) {
    EXPECT_THAT([&] { mining::fit(context, traffic_data(context), congested(graph), shape); },
                ThrowsMessage<Error>(HasSubstr(message)));
  };
  fit_fails(open_shape(graph, 1, [](Arguments holes) { return holes[0]; }), "cannot fill");
  fit_fails(starved(graph, range(graph, 0, 0), range(graph, 1, 2)), "no choice of parameters");
  fit_fails(starved(graph, range(graph, 1, 1001), range(graph, 1, 1000)), "past the limit");
  const auto sum = [&](Arguments given) {
    return graph.binary(Op::Less, graph.binary(Op::Add, graph.signal("x0"), given[0]),
                        graph.number(9));
  };
  fit_fails({"sum", {{"c", Kind::Real}}, sum}, "the parameter `c` of `sum` needs a domain");

  const auto mine_fails = [&](const ir::Template& shape, const char* message) {
    EXPECT_THAT([&] { mine_with(context, 0, {shape}); }, ThrowsMessage<Error>(HasSubstr(message)));
  };
  mine_fails(open_shape(graph, 1, sum), "uses a `formula` parameter as a number");
  mine_fails(starved(graph, range(graph, 0, 0), {}), "no template of the search has an instance");
}

TEST_P(Templates, ThePapersShapeAsATemplateGivesTheBuiltInAnswer) {
  const ir::Template shape = open_shape(graph, 1, [](Arguments holes) { return holes[0]; });
  EXPECT_EQ(mine_with(context, 2, {shape}).formula, mine_with(context, 2, {}).formula);
}

TEST_P(Templates, AHoleUnderOtherOperatorsIsSearchedJustAsExactly) {
  const NodeId always = graph.boolean(true);
  const ir::Template disguised = open_shape(graph, 1, [&](Arguments holes) {
    const NodeId twice = graph.unary(Op::Not, graph.unary(Op::Not, holes[0]));
    return graph.binary(Op::Implies, always, graph.temporal(Op::Since, {0, 0}, holes[0], twice));
  });
  EXPECT_EQ(mine_with(context, 1, {disguised}).score.f_beta(),
            mine_with(context, 1, {}).score.f_beta());
}

TEST_P(Templates, SeveralHolesShareTheOperators) {
  const ir::Template both = open_shape(
      graph, 2, [&](Arguments holes) { return graph.binary(Op::And, holes[0], holes[1]); });
  const NodeId expected = *held(graph, graph.number(1), graph.signal("u1"), graph.number(1),
                                graph.binary(Op::And, comparison(graph, "x0", Op::Less, 15),
                                             graph.prev(comparison(graph, "x4", Op::Greater, 10))));
  ir::SearchSettings settings = first_traffic_cause(graph, 1);
  settings.times = {0, 1};
  settings.ignore = {"x1", "x2", "x3"};
  settings.templates = {both};
  const mining::Causes mined = mining::mine(context, traffic_data(context), expected, settings);
  EXPECT_EQ(ir::print(graph, mined.formula), ir::print(graph, expected));
}

TEST_P(Templates, ALongerLagFindsAControlThatActsLate) {
  const auto late = [&](NodeId control, NodeId value, NodeId condition) {
    const NodeId both = graph.binary(Op::And, graph.binary(Op::Equal, control, value), condition);
    return graph.prev(graph.temporal(Op::Once, {69, 69}, both));
  };
  const NodeId expected =
      late(graph.signal("u1"), graph.number(1),
           graph.temporal(Op::Once, {1, 2}, comparison(graph, "x3", Op::Greater, 15)));
  ir::SearchSettings settings = first_traffic_cause(graph, 1);
  settings.templates = {{"late",
                         {{"u", Kind::Signal}, {"c", Kind::Real}, {"p", Kind::Formula}},
                         [&](Arguments given) { return late(given[0], given[1], given[2]); }}};
  EXPECT_EQ(mining::mine(context, traffic_data(context), expected, settings).formula, expected);
}

TEST_P(Templates, OneWithoutAHoleIsAGrid) {
  const mining::Causes mined =
      mine_with(context, 2, {starved(graph, range(graph, 1, 5), range(graph, 1, 19))});
  EXPECT_EQ(ir::print(graph, mined.causes.at(0).formula),
            "historically[1,1] (u0 == 0) and prev (x3 > 11)");
}

}  // namespace
}  // namespace forestl::testing

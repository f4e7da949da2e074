#include "compiler/ir/transition.hpp"

#include <algorithm>

#include "compiler/ir/suppose.hpp"
#include "runtime/control/verify.hpp"
#include "runtime/simulate/simulate.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/formulas.hpp"
#include "tests/support/naive.hpp"

namespace forestl::ir {
namespace {

/// Reads a transition system as a solver would, by the definitions of its nodes alone, and holds
/// the runs of the two lowered forms to it.
class Transitions : public testing::OnBothEngines, protected testing::Formulas {
 protected:
  using Kind = Distribution::Kind;

  /// `x` falls by 1, or rises by 1 and a noise under `u`. The policy would always have it rise.
  Transitions() : Formulas(graph) {
    const NodeId x = graph.signal("x");
    const NodeId risen = graph.binary(Op::Add, x, graph.signal("w"));
    const NodeId fallen = graph.binary(Op::Subtract, x, graph.number(1));
    system = {.name = "Walk",
              .states = {{.signal = {"x", SignalType::Int},
                          .initial = {Kind::Choice, {graph.number(0), graph.number(1)}},
                          .next = graph.select(is("u", 1), risen, fallen)}},
              .controls = {{.name = "u",
                            .type = SignalType::Int,
                            .role = Role::Control,
                            .members = {0, 1}}},
              .noises = {{"w", {Kind::Choice, {graph.number(1), graph.number(2)}}}}};
    const NodeId cause = both(historically(1, 2, is("u", 1)), prev(above("x", 2)));
    controller = make_controller(graph, {&cause, 1}, system.signals(), "`Walk`");
    loop = close_loop(graph, system, &policy, &controller, above("x", 6));
  }

  std::vector<bool> holds(NodeId formula, const data::Dataset& run) {
    return testing::naive_verdicts(graph, formula, run);
  }

  /// `run` has a column for each variable but the noise, which may then be any of its values.
  void expect_a_run_of_the_loop(const data::Dataset& run) {
    const NodeId x = graph.signal("x");
    std::vector<NodeId> starts;
    for (const NodeId value : loop.initial[0].values.arguments)
      starts.push_back(graph.binary(Op::Equal, x, value));
    std::vector<NodeId> moves;
    for (const NodeId noise : loop.noises[0].values.arguments) {
      const NodeId next = suppose(graph, loop.next[0], {{graph.signal("w"), noise}});
      moves.push_back(graph.binary(Op::Equal, x, graph.delay(next, 1)));
    }
    const NodeId proposal = loop.proposals[0].values.arguments[0];
    const NodeId forbidden = loop.controller->guards[0].forbidden;
    const NodeId overruled = suppose(graph, forbidden, {{graph.signal("u"), proposal}});
    const NodeId obeys = graph.binary(Op::Equal, graph.signal("u"), proposal);
    const NodeId moved =
        graph.select(prev(graph.boolean(true)), graph.any_of(moves), graph.any_of(starts));
    for (const NodeId constraint : {moved, negate(forbidden), either(obeys, overruled)}) {
      EXPECT_EQ(std::ranges::count(holds(constraint, run), false), 0);
    }
    EXPECT_GT(std::ranges::count(holds(overruled, run), true), 0);
  }

  System system;
  Policy policy{.rules = {{"u", {Kind::Exactly, {graph.number(1)}}}}};
  Controller controller;
  TransitionSystem loop;
};
FORESTL_INSTANTIATE(Transitions);

TEST_P(Transitions, AreWhatASimulationTakes) {
  expect_a_run_of_the_loop(simulation::simulate(context, {system, &policy, &controller}));
}

TEST_P(Transitions, AreWhatACounterexampleTakes) {
  const control::Verification result =
      control::verify(context, system, *loop.violation, controller, &policy);
  ASSERT_FALSE(result.safe());
  expect_a_run_of_the_loop(*result.counterexample);
  EXPECT_TRUE(holds(*loop.violation, *result.counterexample).back());
}

}  // namespace
}  // namespace forestl::ir

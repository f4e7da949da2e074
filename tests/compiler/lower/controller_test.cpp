#include "compiler/lower/controller.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <random>

#include "compiler/ir/analysis.hpp"
#include "compiler/lower/monitor.hpp"
#include "compiler/sema/formula.hpp"
#include "tests/support/engines.hpp"
#include "tests/support/plain_controller.hpp"

namespace forestl::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

/// `ControlChoice::decide`, with the random bits as an argument.
class Decider {
 public:
  struct Decision {
    Controls controls;
    double allowed;
    bool is_dead_end;
  };

  /// Only which controls have a value in `proposal` matters here.
  Decider(Context& context, const ir::Controller& controller, const Proposal& proposal) {
    using namespace lower;
    Program program{.name = "a decision",
                    .use = controller.controls.size() > 20 ? Use::Brief : Use::Unknown};
    StepState state(context.graph, program, program.add_record("state"));
    const RecordId input = program.add_record("input");
    for (const ir::Signal& signal : controller.inputs)
      program.add_field(input, {signal.name, Type::Real});
    for (const bool decides : {true, false}) {
      Builder code(program, decides ? "decide" : "commit", Type::Bool);
      code.parameter("state", state.record());
      code.parameter("input", input, true);
      const Value row = code.parameter("row", Type::Pointer);
      const Value bits = code.parameter("bits", Type::Int);
      const ControlChoice choice(code, state, controller, read_fields(code, input));
      std::vector<Value> given;
      std::vector<std::optional<Value>> proposed(proposal.size());
      for (std::size_t i = 0; i < proposal.size(); ++i) {
        given.push_back(code.load(Type::Real, row, i));
        if (proposal[i]) proposed[i] = given.back();
      }
      if (decides) {
        const auto [controls, allowed, is_dead_end] = choice.decide(proposed, bits);
        for (std::size_t i = 0; i < controls.size(); ++i)
          code.store(Type::Real, row, i, controls[i]);
        code.store(Type::Real, row, controls.size(), allowed);
        code.finish(is_dead_end);
      } else {
        Step step = choice.step_with(given);
        choice.read_guards(step);
        step.commit();
        code.finish(false);
      }
    }
    lower_init(program, state.record());
    instructions = program.functions.front().body.size();
    state_.resize(program.records.front().size() / sizeof(std::uint64_t) + 1);
    const auto module = context.engine.compile(std::move(program));
    engine::Routine<void(void*)>(module, "init")(state_.data());
    decide_ = {module, "decide"};
    commit_ = {module, "commit"};
  }

  Decision decide(const std::vector<double>& inputs, const Proposal& proposal, std::uint64_t bits) {
    Controls row(proposal.size() + 1);
    std::ranges::transform(proposal, row.begin(), [](auto value) { return value.value_or(0); });
    const bool is_dead_end = decide_(state_.data(), inputs.data(), row.data(), bits);
    return {{row.begin(), row.end() - 1}, row.back(), is_dead_end};
  }

  void commit(const std::vector<double>& inputs, Controls controls) {
    commit_(state_.data(), inputs.data(), controls.data(), 0);
  }

  std::size_t instructions = 0;

 private:
  engine::MonitorState state_;
  engine::Routine<bool(void*, const double*, double*, std::uint64_t)> decide_;
  engine::Routine<bool(void*, const double*, double*, std::uint64_t)> commit_;
};

class FactoredController : public OnBothEngines {
 protected:
  /// For none, some or all of the first `count` controls.
  Proposal some_proposal(const ir::Controller& controller, std::size_t count) {
    Proposal proposal(controller.controls.size());
    const std::size_t eagerness = generate.below(3);
    for (std::size_t i = 0; i < count; ++i) {
      if (generate.below(2) < eagerness) proposal[i] = 0;
    }
    return proposal;
  }

  void redraw(Proposal& proposal, const ir::Controller& controller) {
    for (std::size_t i = 0; i < proposal.size(); ++i) {
      if (proposal[i]) proposal[i] = random_proposal(generate, controller.controls[i]);
    }
  }

  /// Controls u0, u1... of 0 and 1, an input x, and `prev` of each of `causes`.
  ir::Controller switches(std::size_t count, const std::vector<std::string>& causes,
                          ir::Fallback fallback = ir::Fallback::Random) {
    std::vector<ir::Signal> signals{{"x"}};
    for (std::size_t i = 0; i < count; ++i) {
      signals.push_back(
          {.name = fmt::format("u{}", i), .role = ir::Role::Control, .members = {0, 1}});
    }
    std::vector<ir::NodeId> formulas;
    for (const std::string& cause : causes) {
      formulas.push_back(graph.prev(sema::parse_formula(graph, cause)));
    }
    return ir::make_controller(graph, formulas, signals, "it", fallback);
  }

  static std::string both(std::size_t i, std::size_t j) {
    return fmt::format("x > 0 and u{} == 1 and u{} == 1", i, j);
  }

  /// Five standard deviations.
  static void expect_share(double count, double draws, double chance) {
    EXPECT_NEAR(count, draws * chance, 5 * std::sqrt(draws * chance * (1 - chance)));
  }

  Generator generate{13};
  std::mt19937_64 bits{13};
};

FORESTL_INSTANTIATE(FactoredController);

TEST_P(FactoredController, MakesThePlainOnesVeryPick) {
  int dead_ends = 0;
  int choices = 0;
  for (int round = 0; round < 120; ++round) {
    const ir::Controller controller = random_controller(graph, generate, 150);
    Proposal proposal = some_proposal(controller, controller.controls.size());
    PlainController plain(graph, controller, controller.controls.size());
    Decider factored(context, controller, proposal);
    for (int step = 0; step < 10; ++step) {
      SCOPED_TRACE(fmt::format("round {}, step {}", round, step));
      const std::vector<double> inputs = random_inputs(generate, controller);
      redraw(proposal, controller);
      const PlainController::Ranking ranking = plain.rank(inputs, proposal);
      Decider::Decision decision;
      for (const std::uint64_t drawn : {std::uint64_t{0}, ~std::uint64_t{0}, bits(), bits()}) {
        decision = factored.decide(inputs, proposal, drawn);
        ASSERT_EQ(decision.controls, ranking.pick(drawn));
      }
      ASSERT_EQ(decision.allowed, static_cast<double>(ranking.allowed));
      ASSERT_EQ(decision.is_dead_end, ranking.allowed == 0);
      dead_ends += decision.is_dead_end ? 1 : 0;
      choices += ranking.best.size() > 1 ? 1 : 0;
      plain.step(inputs, decision.controls);
      factored.commit(inputs, decision.controls);
    }
  }
  EXPECT_GT(dead_ends, 30);
  EXPECT_GT(choices, 300);
}

TEST_P(FactoredController, PicksEvenlyAmongThePlainOnesBestPastTheLimit) {
  constexpr std::size_t kSpare = 2;
  constexpr int kDraws = 600;
  for (int round = 0; round < 50; ++round) {
    const ir::Controller controller = random_controller(graph, generate, 60, kSpare);
    ASSERT_FALSE(controller.is_numbered());
    const std::size_t tried = controller.controls.size() - kSpare;
    Proposal proposal = some_proposal(controller, tried);
    PlainController plain(graph, controller, tried);
    Decider factored(context, controller, proposal);
    double combinations = 1;
    for (std::size_t i = 0; i < tried; ++i)
      combinations *= static_cast<double>(controller.controls[i].members.size());
    for (int step = 0; step < 4; ++step) {
      SCOPED_TRACE(fmt::format("round {}, step {}", round, step));
      const std::vector<double> inputs = random_inputs(generate, controller);
      redraw(proposal, controller);
      const PlainController::Ranking ranking = plain.rank(inputs, proposal);
      std::map<Controls, int> counts;
      for (const Controls& best : ranking.best) counts[best] = 0;
      int low_spares = 0;
      Decider::Decision decision;
      for (int draw = 0; draw < kDraws; ++draw) {
        decision = factored.decide(inputs, proposal, bits());
        ++counts[{decision.controls.begin(), decision.controls.end() - kSpare}];
        low_spares += decision.controls.back() < 100 ? 1 : 0;
      }
      ASSERT_EQ(counts.size(), ranking.best.size());
      for (const auto& [controls, count] : counts) {
        expect_share(count, kDraws, 1 / static_cast<double>(counts.size()));
      }
      expect_share(low_spares, kDraws, 1.0 / 3);
      ASSERT_NEAR(decision.allowed, static_cast<double>(ranking.allowed) / combinations, 1e-12);
      ASSERT_EQ(decision.is_dead_end, ranking.allowed == 0);
      plain.step(inputs, decision.controls);
      factored.commit(inputs, decision.controls);
    }
  }
}

TEST_P(FactoredController, NumbersTheLastOfItsCombinations) {
  std::vector<std::string> causes;
  for (std::size_t i = 0; i < 15; ++i) causes.push_back(both(i, 15));
  const Proposal none(16);
  Decider star(context, switches(16, causes), none);
  EXPECT_EQ(star.decide({0}, none, ~std::uint64_t{0}).controls, Controls(16, 1));
  const Decider::Decision second = star.decide({1}, none, std::uint64_t{1} << 49);
  EXPECT_EQ(second.allowed, 32'769);
  EXPECT_EQ(std::ranges::count(second.controls, 1), 1);
  EXPECT_EQ(second.controls.back(), 1);
}

/// Fibonacci numbers count the ways to switch on no two neighbours. With 1,200 they overflow.
TEST_P(FactoredController, CountsAlongAChainOfAnyLength) {
  const double golden = (1 + std::sqrt(5.0)) / 2;
  for (const std::size_t count : {100, 1'200}) {
    std::vector<std::string> causes;
    for (std::size_t i = 1; i < count; ++i) causes.push_back(both(i - 1, i));
    const ir::Controller controller = switches(count, causes);
    const Proposal none(count);
    Decider chain(context, controller, none);
    EXPECT_EQ(chain.decide({0}, none, 1).allowed, 1);
    const double share = std::pow(golden / 2, count) * golden * golden / std::sqrt(5.0);
    constexpr int kDraws = 300;
    double first = 0;
    double middle = 0;
    for (int draw = 0; draw < kDraws; ++draw) {
      const auto [controls, allowed, is_dead_end] = chain.decide({1}, none, bits());
      ASSERT_NEAR(allowed / share, 1, 1e-9);
      ASSERT_EQ(std::ranges::search_n(controls, 2, 1.0).size(), 0);
      first += controls.front();
      middle += controls[count / 2];
    }
    expect_share(first, kDraws, 1 / (golden * golden));
    expect_share(middle, kDraws, 1 / (1 + golden * golden));

    const Proposal all_on(count, 1.0);
    const Decider::Decision filtered = Decider(context, controller, all_on).decide({1}, all_on, 1);
    EXPECT_EQ(std::ranges::count(filtered.controls, 1), count / 2);
    EXPECT_NEAR(filtered.allowed / share, 1, 1e-9);
  }
}

/// The hub at 0 would allow 2^1200 times as many, if another cause did not forbid it.
TEST_P(FactoredController, FindsTheFewCombinationsThatAreLeftAmongCountless) {
  constexpr std::size_t kHub = 1'200;
  std::vector<std::string> causes{fmt::format("x > 0 and u{} == 0", kHub)};
  for (std::size_t i = 1; i < kHub; ++i) causes.push_back(both(i, kHub));
  const Proposal none(kHub + 1);
  Decider star(context, switches(kHub + 1, causes), none);
  constexpr int kDraws = 100;
  double free_on = 0;
  for (int draw = 0; draw < kDraws; ++draw) {
    const auto [controls, allowed, is_dead_end] = star.decide({1}, none, bits());
    ASSERT_FALSE(is_dead_end);
    ASSERT_EQ(std::accumulate(controls.begin() + 1, controls.end() - 1, 0.0), 0);
    ASSERT_EQ(controls.back(), 1);
    free_on += controls.front();
  }
  expect_share(free_on, kDraws, 0.5);
}

TEST_P(FactoredController, GrowsLinearlyHoweverItsControlsAreDeclared) {
  using Causes = std::vector<std::string>;
  const auto ring_of_pairs = [](std::size_t count) {
    Causes causes;
    const std::size_t half = count / 2;
    for (std::size_t i = 0; i < half; ++i) {
      causes.insert(causes.end(), {both(i, half + i), both(half + i, (i + 1) % half)});
    }
    return causes;
  };
  const auto star = [](std::size_t count) {
    Causes causes;
    for (std::size_t i = 0; i + 1 < count; ++i) causes.push_back(both(i, count - 1));
    return causes;
  };
  const auto one_long_or = [](std::size_t count) {
    std::string any = "false";
    for (std::size_t i = 1; i < count; ++i) any += fmt::format(" or u{} > u{}", i - 1, i);
    return Causes{"x > 0 and (" + any + ")"};
  };
  for (Causes (*shape)(std::size_t) : {+ring_of_pairs, +star, +one_long_or}) {
    const auto size_at = [&](std::size_t count) {
      return Decider(context, switches(count, shape(count)), Proposal(count)).instructions;
    };
    EXPECT_LT(size_at(128), 5 * size_at(32));
  }
}

TEST_P(FactoredController, MultipliesOutWhatWouldBeTooLargeATable) {
  constexpr std::size_t kCount = 30;
  std::string some = "(u1 == 1";
  for (std::size_t i = 2; i < kCount; ++i) some += fmt::format(" or u{} == 1", i);
  some += ")";
  const Proposal none(kCount);
  const auto allowed = [&](const std::string& cause, double x) {
    return Decider(context, switches(kCount, {cause}), none).decide({x}, none, 1).allowed;
  };
  EXPECT_EQ(allowed("x > 0 and u0 == 1 and " + some, 1), 0.5 + 0x1p-30);
  EXPECT_EQ(allowed("not (x > 0 and u0 == 1 implies not " + some + ")", 1), 0.5 + 0x1p-30);
  const std::string twice = fmt::format("(x > 4 and {0}) or (x < 1 and {0})", some);
  EXPECT_EQ(allowed(twice, 0), 0x1p-29);
  EXPECT_EQ(allowed(twice, 2), 1);
  EXPECT_EQ(allowed(twice, 5), 0x1p-29);
}

TEST_P(FactoredController, DoesNotRepeatManyCausesForEachEntry) {
  const auto size_with = [&](const char* sum) {
    std::vector<std::string> causes;
    for (int i = 0; i < 100; ++i) causes.push_back(fmt::format("({}) * {} > x", sum, i + 2));
    return Decider(context, switches(5, causes), Proposal(5)).instructions;
  };
  EXPECT_LT(size_with("u0 + 2 * u1 + 4 * u2 + 8 * u3"), 2 * size_with("u0 + u1 + u2 + u3 + u4"));
}

TEST_P(FactoredController, NamesWhatCannotBeTakenApart) {
  std::string sum = "u0";
  std::vector<std::string> pairs;
  for (std::size_t i = 1; i < 17; ++i) {
    sum += fmt::format(" + u{}", i);
    for (std::size_t j = 0; j < i; ++j) pairs.push_back(both(j, i));
  }
  const auto refusal = [&](const std::vector<std::string>& causes) -> std::string {
    try {
      switches(40, causes);
    } catch (const Error& error) {
      return render(error);
    }
    return "none";
  };
  const auto names_controls = HasSubstr(
      "the controls `u0`, `u1`, `u2`, `u3`, `u4`, `u5` and 11 more cannot be decided apart");
  EXPECT_THAT(refusal({"u30 == u31", sum + " > 3"}),
              AllOf(names_controls, HasSubstr("linked by `prev (u0 + u1 + ")));
  EXPECT_THAT(refusal(pairs), AllOf(names_controls, HasSubstr("and 133 more")));
  EXPECT_THAT([&] { switches(17, {}).combinations(); }, ThrowsMessage<Error>(HasSubstr("65536")));
}

}  // namespace
}  // namespace forestl::testing

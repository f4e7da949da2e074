#include "compiler/lower/finite_loop.hpp"

#include "compiler/lower/random.hpp"
#include "compiler/lower/transition.hpp"

namespace forestl::lower {
namespace {

using Kind = ir::Distribution::Kind;

class FiniteLowering final : TransitionLowering {
 public:
  FiniteLowering(const ir::Graph& graph, const Loop& loop, Program& program)
      : TransitionLowering(graph, loop, program) {}

  void lower_rank() {
    Builder& code = begin_step("rank", true);
    const Value best = code.parameter("best", Type::Pointer);
    const Proposal proposal = propose();
    const ControlChoice::Ranking ranking = control_choice().rank(proposal);
    code.for_range(0, loop_.controller->combinations(), [&](Value combination) {
      const Value cost = code.load(Type::Int32, ranking.costs, combination);
      code.store(Type::Bool, best, combination, cost == ranking.least);
    });
    // Meeting a cause costs more than changing every control.
    code.finish(to_int(ranking.least > loop_.controller->controls.size()) * kDeadEnd);
  }

  void lower_advance(Clock clock) {
    Builder& code = begin_step("advance", false);
    set_controls(control_choice().controls_of(code.parameter("combination", Type::Int)));
    const Ending ending = advance(code_->constant(false));
    for (std::size_t i = Loop::kFirstState; i < loop_.variables.size(); ++i) {
      code.store(Type::Real, row_, i, sample(i));
    }
    const auto settled = static_cast<double>(clock.settled);
    const Value tick = sample(Loop::kStep) + 1.0;
    code.store(clock_, select(tick < settled + static_cast<double>(clock.period), tick, settled));
    const Value status = to_int(ending.is_violation) * kViolated;
    code.finish(ending.is_done ? status + to_int(*ending.is_done) * kDone : status);
  }

  void lower_start() {
    Builder& code = begin("start", Type::Int);
    picks_ = code.parameter("picks", Type::Int);
    code.initialize(memory_.record());
    choose_initial();
    code.finish(0);
  }

 private:
  Builder& begin_step(std::string name, bool checks_ranges) {
    Builder& code = begin(std::move(name), Type::Int);
    picks_ = code.parameter("picks", Type::Int);
    row_ = code.parameter("row", Type::Pointer);
    sample(Loop::kStep) = code.load(clock_);
    load_states(checks_ranges);
    measure();
    return code;
  }

  /// The outcome that the lowest digit of the picks names, which is then used up.
  Value choose(Step& step, const Loop::Choice& choice) override {
    const auto& [kind, arguments, weights, span] = choice.values;
    FORESTL_ASSERT(outcomes(choice.values) > 0);
    const Value pick = picks_ % outcomes(choice.values);
    picks_ = picks_ / outcomes(choice.values);
    Value value = step.read(arguments.front());
    Value possible = code_->constant(true);
    if (kind == Kind::Bernoulli) {
      possible = select(pick == 1, value > 0.0, !(value >= 1.0));
      value = to_real(pick);
    }
    for (std::size_t i = 0; kind == Kind::Choice && i < arguments.size(); ++i) {
      const Value member = step.read(arguments[i]);
      value = select(pick == i, member, value);
    }
    if (!weights.empty()) possible = may_draw(*code_, step, weights, pick);
    code_->when(!possible, [&] { code_->finish(kImpossible); });
    return value;
  }

  void reject(Value variable, Value value) override {
    code_->store(Type::Real, row_, variable, value);
    code_->finish(variable);
  }

  FieldId clock_ = add_field("clock", Type::Real);
  Value picks_;
  Value row_;
};

}  // namespace

std::int64_t outcomes(const ir::Distribution& distribution) {
  switch (distribution.kind) {
    case Kind::Exactly: return 1;
    case Kind::Bernoulli: return 2;
    case Kind::Choice: return std::ssize(distribution.arguments);
    default: return 0;
  }
}

Program lower_finite_loop(const ir::Graph& graph, const ir::TransitionSystem& loop, Clock clock) {
  Program program{.name = "transitions of " + loop.name};
  FiniteLowering lowering(graph, loop, program);
  lowering.lower_rank();
  lowering.lower_advance(clock);
  lowering.lower_start();
  return program;
}

}  // namespace forestl::lower

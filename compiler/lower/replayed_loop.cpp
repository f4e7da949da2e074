#include "compiler/lower/replayed_loop.hpp"

#include <algorithm>

#include "compiler/lower/members.hpp"
#include "compiler/lower/random.hpp"
#include "compiler/lower/transition.hpp"

namespace forestl::lower {
namespace {

using Kind = ir::Distribution::Kind;

class ReplayLowering final : TransitionLowering {
 public:
  ReplayLowering(const ir::Graph& graph, const Loop& loop, Program& program)
      : TransitionLowering(graph, loop, program) {}

  void lower_step() {
    Builder& code = begin_with_row("step", Type::Int);
    proposal_ = code.parameter("proposal", Type::Pointer);
    sample(Loop::kStep) = code.load(Type::Real, row_, Loop::kStep);
    load_states(true);
    measure();
    const Proposal proposal = propose();
    std::vector<Value> controls;
    for (std::size_t i = loop_.first_control; i < loop_.first_output; ++i) {
      controls.push_back(code.load(Type::Real, row_, i));
    }
    if (!controls.empty()) {
      const Value least =
          cost(control_choice().decide_uncounted(proposal, code.constant(0)).controls, proposal);
      code.when(cost(controls, proposal) > least, [&] { code.finish(kReplayEnds); });
    }
    set_controls(controls);
    const Ending ending = advance(code.constant(false));
    for (std::size_t i = Loop::kFirstState; i < loop_.variables.size(); ++i) {
      code.store(Type::Real, row_, i, sample(i));
    }
    code.when(ending.is_violation, [&] { code.finish(kReplayViolates); });
    if (ending.is_done) code.when(*ending.is_done, [&] { code.finish(kReplayEnds); });
    code.finish(0);
  }

  void lower_check() {
    Builder& code = begin_with_row("check", Type::Int);
    load_states(true);
    code.finish(0);
  }

  void lower_start() {
    Builder& code = begin_with_row("start", Type::Void);
    code.initialize(memory_.record());
    choose_initial();
    code.finish();
  }

 private:
  Builder& begin_with_row(std::string name, Type result) {
    Builder& code = begin(std::move(name), result);
    row_ = code.parameter("row", Type::Pointer);
    return code;
  }

  /// The controller gives any combination whose cost is least.
  Value cost(const std::vector<Value>& controls, const Proposal& proposal) {
    const ControlChoice choice = control_choice();
    Step trial = choice.step_with(controls);
    const Value met = choice.read_guards(trial);
    Value changes = code_->constant(0);
    for (std::size_t i = 0; i < proposal.size(); ++i) {
      if (proposal[i]) changes = changes + to_int(controls[i] != *proposal[i]);
    }
    const std::size_t per_cause = controls.size() + 1;
    return loop_.controller->fallback == ir::Fallback::Fewest
               ? met * per_cause + changes
               : select(met == 0, changes, per_cause);
  }

  Value choose(Step& step, const Loop::Choice& choice) override {
    const ir::Distribution& values = choice.values;
    const bool is_proposal = loop_.variables[choice.variable].role == ir::Role::Control;
    const Value wanted =
        is_proposal ? code_->load(Type::Real, proposal_, choice.variable - loop_.first_control)
                    : code_->load(Type::Real, row_, choice.variable);
    if (values.kind == Kind::Choice) return nearest_member(step, values, wanted);
    const Value first = step.read(values.arguments.front());
    const Value last = step.read(values.arguments.back());
    if (values.kind == Kind::Exactly) return first;
    if (values.kind == Kind::Bernoulli) {
      const Value may_be_one = first > 0.0;
      const Value must_be_one = first >= 1.0;
      return to_real(to_int(select(wanted == 1.0, may_be_one, must_be_one)));
    }
    FORESTL_ASSERT(values.kind == Kind::Uniform);
    const Value low = min(first, last);
    const Value high = max(first, last);
    const Value width = last - first;
    // Between ends that are not finite, a draw is not finite either.
    const Value is_finite = apply(Opcode::Abs, width) < ir::kInfinity;
    const Value inside = min(max(wanted, low), high);
    return select(is_finite, inside, first + width);
  }

  Value nearest_member(Step& step, const ir::Distribution& choice, Value wanted) {
    std::vector<double> numbers;
    for (const ir::NodeId member : choice.arguments) {
      const ir::Node& node = memory_.graph()[member];
      if (node.op == ir::Op::Number) numbers.push_back(node.number);
    }
    if (choice.weights.empty() && numbers.size() == choice.arguments.size()) {
      return select(is_member(*code_, numbers, wanted), wanted, numbers.front());
    }
    Value nearest = wanted;
    Value least = code_->constant(ir::kInfinity);
    Value has_none = code_->constant(true);
    for (std::size_t i = 0; i < choice.arguments.size(); ++i) {
      const Value member = step.read(choice.arguments[i]);
      const Value distance = apply(Opcode::Abs, member - wanted);
      Value is_better = has_none | (distance < least);
      if (!choice.weights.empty()) {
        is_better = is_better & may_draw(*code_, step, choice.weights, code_->constant(i));
      }
      nearest = select(is_better, member, nearest);
      least = select(is_better, min(distance, ir::kInfinity), least);
      has_none = has_none & !is_better;
    }
    return nearest;
  }

  void reject(Value variable, Value value) override {
    code_->store(Type::Real, row_, variable, value);
    code_->finish(variable);
  }

  Value row_;
  Value proposal_;
};

}  // namespace

Program lower_replayed_loop(const ir::Graph& graph, const ir::TransitionSystem& loop) {
  Program program{.name = "replay of " + loop.name};
  ReplayLowering lowering(graph, loop, program);
  lowering.lower_step();
  lowering.lower_check();
  lowering.lower_start();
  return program;
}

}  // namespace forestl::lower

#include "compiler/lower/controller.hpp"

#include <limits>

#include "compiler/lower/members.hpp"
#include "compiler/lower/pick.hpp"

namespace forestl::lower {

ControlChoice::ControlChoice(Builder& code, StepState& state, const ir::Controller& controller,
                             Step::Reader inputs, Step::TextCoder coder)
    : code_(code),
      state_(state),
      controller_(controller),
      inputs_(std::move(inputs)),
      coder_(std::move(coder)) {}

std::vector<std::vector<double>> ControlChoice::members() const {
  std::vector<std::vector<double>> result;
  for (const ir::Signal& control : controller_.controls) {
    std::vector<double>& values = result.emplace_back(control.members);
    for (std::size_t i = 0; coder_ && i < control.texts.size(); ++i) {
      values[i] = coder_({.op = ir::Op::Text, .number = values[i], .name = control.texts[i]});
    }
  }
  return result;
}

std::vector<Value> ControlChoice::controls_of(Value combination) const {
  const std::vector<std::vector<double>> values = members();
  std::vector<Value> controls(values.size());
  for (std::size_t i = controls.size(); i-- > 0;) {
    controls[i] =
        member_at(code_, values[i], i == 0 ? combination : combination % values[i].size());
    if (i > 0) combination = combination / values[i].size();
  }
  return controls;
}

Step ControlChoice::step_with(std::vector<Value> controls) const {
  const auto reader = [this, controls = std::move(controls),
                       numbers = controller_.control_numbers()](const ir::Node& signal) {
    const auto number = numbers.find(signal.name);
    return number == numbers.end() ? inputs_(signal) : controls[number->second];
  };
  return {code_, state_, reader, coder_};
}

Value ControlChoice::read_guards(Step& step) const {
  Value met = code_.constant(0);
  for (const ir::Controller::Guard& guard : controller_.guards) {
    met = met + to_int(step.read(guard.forbidden));
  }
  return met;
}

ControlChoice::Ranking ControlChoice::rank(Proposal proposal) const {
  const std::int64_t combinations = controller_.combinations();
  const Value costs = code_.scratch("costs", Type::Int32, combinations);
  const Variable least = code_.variable("least", std::numeric_limits<std::int32_t>::max());
  code_.for_range(0, combinations, [&](Value combination) {
    const std::vector<Value> controls = controls_of(combination);
    Step trial = step_with(controls);
    const Value met = code_.named("causes_met", read_guards(trial));
    Value changes = code_.constant(0);
    for (std::size_t i = 0; i < proposal.size(); ++i) {
      if (proposal[i]) changes = changes + to_int(!(controls[i] == *proposal[i]));
    }
    // Meeting a cause costs more than changing every control.
    const std::size_t per_cause = controls.size() + 1;
    const Value cost = code_.named("cost", controller_.fallback == ir::Fallback::Fewest
                                               ? met * per_cause + changes
                                               : select(met == 0, changes, per_cause));
    code_.store(Type::Int32, costs, combination, cost);
    least.set(min(least.get(), cost));
  });
  return {costs, least.get()};
}

ControlChoice::Decision ControlChoice::decide(Proposal proposal, Value random_bits) const {
  return decide(proposal, {random_bits}, true);
}

ControlChoice::Decision ControlChoice::decide_at(Proposal proposal,
                                                 std::span<const Value> fractions) const {
  return decide(proposal, {.fractions = fractions}, true);
}

ControlChoice::Decision ControlChoice::decide_uncounted(Proposal proposal,
                                                        Value random_bits) const {
  return decide(proposal, {random_bits}, false);
}

ControlChoice::Decision ControlChoice::decide(Proposal proposal, const PickSource& source,
                                              bool counts) const {
  const ir::Factors factors(state_.graph(), controller_);
  Trials trials(code_, state_, factors, inputs_, coder_);
  Tables tables(code_, trials, controller_, factors.list,
                ir::plan_elimination(state_.graph(), controller_, factors.list), members(),
                proposal, counts);
  const Tables::Outcome outcome = tables.eliminate();
  // A random fallback takes any combination at all.
  const Bounded takes_any =
      controller_.fallback == ir::Fallback::Random ? outcome.is_dead_end : false;
  std::vector<Value> controls = pick_controls(code_, tables, takes_any, source);
  return {std::move(controls), code_.constant(outcome.allowed.value),
          code_.constant(outcome.is_dead_end.value)};
}

Value ControlChoice::mask(Value allowed) const {
  FORESTL_ASSERT(controller_.controls.size() == 1);
  const ir::Factors factors(state_.graph(), controller_);
  Trials trials(code_, state_, factors, inputs_, coder_);
  for (const ir::Factor& factor : factors.list) trials.prepare(factor);
  const std::vector<double> values = members().front();
  const Variable any = code_.variable("any_allowed", false);
  code_.for_range(0, values.size(), [&](Value i) {
    const Bounded control = Bounded::any(member_at(code_, values, i));
    Bounded forbidden = false;
    for (const ir::Factor& factor : factors.list) {
      forbidden = forbidden | trials.forbids(factor, {&control, 1});
    }
    const Value is_allowed = code_.named("is_allowed", (!forbidden).value);
    code_.store(Type::Bool, allowed, i, is_allowed);
    any.set(any.get() | is_allowed);
  });
  return any.get();
}

}  // namespace forestl::lower

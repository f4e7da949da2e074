#include "compiler/lower/controller.hpp"

#include <limits>

#include "compiler/lower/members.hpp"
#include "compiler/lower/random.hpp"

namespace forestl::lower {

ControlChoice::ControlChoice(Builder& code, StepState& state, const ir::Controller& controller,
                             Step::Reader inputs, Step::TextCoder coder)
    : code_(code),
      state_(state),
      controller_(controller),
      inputs_(std::move(inputs)),
      coder_(std::move(coder)) {}

std::vector<Value> ControlChoice::controls_of(Value combination) const {
  std::vector<Value> controls(controller_.controls.size());
  for (std::size_t i = controls.size(); i-- > 0;) {
    const ir::Signal& control = controller_.controls[i];
    std::vector<double> members = control.members;
    for (std::size_t j = 0; coder_ && j < control.texts.size(); ++j) {
      members[j] = coder_({.op = ir::Op::Text, .number = members[j], .name = control.texts[j]});
    }
    controls[i] = member_at(code_, members, i == 0 ? combination : combination % members.size());
    if (i > 0) combination = combination / members.size();
  }
  return controls;
}

Step ControlChoice::step_with(std::vector<Value> controls) const {
  const auto reader = [this, controls = std::move(controls)](const ir::Node& signal) {
    const ir::Signal* control = ir::find_signal(controller_.controls, signal.name);
    if (control == nullptr) return inputs_(signal);
    return controls[static_cast<std::size_t>(control - controller_.controls.data())];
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
  const Variable ties = code_.variable("ties", 0);
  const Variable allowed = code_.variable("allowed", 0);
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
    const Value before = least.get();
    ties.set(select(cost < before, 1, ties.get() + to_int(cost == before)));
    least.set(min(before, cost));
    allowed.set(allowed.get() + to_int(met == 0));
  });
  return {costs, least.get(), ties.get(), allowed.get()};
}

Value ControlChoice::pick(const Ranking& ranking, Value random_bits) const {
  const Value wanted = code_.named("wanted", random_below(random_bits, ranking.ties));
  const Variable seen = code_.variable("seen", 0);
  const Variable picked = code_.variable("picked", 0);
  code_.for_range(0, controller_.combinations(), [&](Value combination) {
    const Value cost = code_.load(Type::Int32, ranking.costs, combination);
    const Value so_far = seen.get() + to_int(cost == ranking.least);
    seen.set(so_far);
    picked.set(picked.get() + to_int(so_far <= wanted));
  });
  return picked.get();
}

ControlChoice::Decision ControlChoice::decide(Proposal proposal, Value random_bits) const {
  const Ranking ranking = rank(proposal);
  return {controls_of(pick(ranking, random_bits)), to_real(ranking.allowed), ranking.allowed == 0};
}

}  // namespace forestl::lower

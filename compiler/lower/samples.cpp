#include "compiler/lower/samples.hpp"

#include <algorithm>
#include <limits>

#include "compiler/lower/members.hpp"

namespace forestl::lower {

Value is_valid(Builder& code, const ir::Signal& signal, Value sample) {
  if (!signal.members.empty()) return is_member(code, signal.members, sample);
  constexpr double kLargest = std::numeric_limits<double>::max();
  const Value inside =
      (sample >= std::max(signal.low, -kLargest)) & (sample <= std::min(signal.high, kLargest));
  if (signal.type == ir::SignalType::Real) return inside;
  return inside & (code.call(ir::Op::Floor, sample) == sample);
}

void stand_in_for_controls(Builder& code, Samples& samples, const ir::System& system) {
  for (const ir::Signal& control : system.controls) {
    samples[control.name] = code.constant(control.members.front());
  }
}

void read_deciders(Step& step, const ir::Controller* controller, const ir::Policy* policy) {
  if (controller != nullptr) {
    for (const ir::Controller::Guard& guard : controller->guards) step.read(guard.forbidden);
  }
  if (policy == nullptr) return;
  for (const ir::Policy::Rule& rule : policy->rules) {
    for (const ir::NodeId argument : rule.choice.arguments) step.read(argument);
  }
}

}  // namespace forestl::lower

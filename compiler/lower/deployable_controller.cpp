#include <fmt/format.h>

#include <algorithm>
#include <iterator>

#include "compiler/ir/print.hpp"
#include "compiler/lower/controller.hpp"
#include "compiler/lower/interface.hpp"
#include "compiler/lower/random.hpp"

namespace forestl::lower {
namespace {

class ControllerLowering {
 public:
  ControllerLowering(Deployable& unit, const ir::Graph& graph, const ir::Controller& controller)
      : controller_(controller),
        program_(unit.program),
        state_(graph, program_, program_.add_record("state")),
        input_(add_signals(unit, "input", controller.inputs, controller.arrays)),
        control_(add_signals(unit, "control", controller.controls, controller.arrays)),
        coder_(number_texts(unit, graph, controller.forbidden())) {}

  const StepState& state() const { return state_; }

  void lower_allows() {
    Builder code(program_, "allows", Type::Bool);
    code.parameter("state", state_.record(), true);
    code.parameter("input", input_, true);
    code.parameter("control", control_, true);
    const ControlChoice choice(code, state_, controller_, read_fields(code, input_), coder_);
    const std::vector<Value> controls = read_controls(code);
    Step step = choice.step_with(controls);
    Value allowed = code.named("causes_met", choice.read_guards(step)) == 0;
    for (std::size_t i = 0; i < controls.size(); ++i) {
      const ir::Signal& control = controller_.controls[i];
      allowed = allowed & code.named(control.name + "_exists", is_member(control, controls[i]));
    }
    code.finish(allowed);
  }

  void lower_mask() {
    Builder code(program_, "mask", Type::Bool);
    code.parameter("state", state_.record(), true);
    code.parameter("input", input_, true);
    const Value allowed = code.parameter("allowed", Type::Pointer);
    const ControlChoice choice(code, state_, controller_, read_fields(code, input_), coder_);
    code.finish(choice.mask(allowed));
  }

  /// `step` and `filter` differ only in whether the control record holds a proposal.
  void lower_decision(std::string name, bool proposes) {
    Builder code(program_, std::move(name), Type::Bool);
    code.parameter("state", state_.record());
    code.parameter("input", input_, true);
    code.parameter(proposes ? "proposed" : "chosen", control_);
    const ControlChoice choice(code, state_, controller_, read_fields(code, input_), coder_);
    std::vector<std::optional<Value>> proposal;
    if (proposes) std::ranges::copy(read_controls(code), std::back_inserter(proposal));

    const Value draws = code.load(draws_);
    const Value bits = random_bits(code.load(seed_), draws);
    code.store(draws_, draws + 1);
    const ControlChoice::Decision decision = choice.decide_uncounted(proposal, bits);
    const std::vector<Value>& controls = decision.controls;
    const SignalFields fields(program_, control_);
    for (std::size_t i = 0; i < controls.size(); ++i) {
      const auto [field, index] = fields[controller_.controls[i].name];
      code.store(field, index,
                 program_[field].type == Type::Real ? controls[i] : to_int(controls[i]));
    }

    code.comment("Remember this step, with the controls that were picked.");
    Step step = choice.step_with(controls);
    choice.read_guards(step);
    step.commit();
    code.finish(!decision.is_dead_end);
  }

  void lower_init() {
    Builder code(program_, "init");
    code.parameter("state", state_.record());
    const Value seed = code.parameter("seed", Type::Int);
    code.initialize(state_.record());
    code.store(seed_, named_bits(seed, "controller"));
    code.finish();
  }

 private:
  std::vector<Value> read_controls(Builder& code) const {
    const Step::Reader read = read_fields(code, control_);
    std::vector<Value> controls;
    for (const ir::Signal& control : controller_.controls) {
      controls.push_back(read({.op = ir::Op::Signal, .name = control.name}));
    }
    return controls;
  }

  Value is_member(const ir::Signal& control, Value sample) const {
    const auto equals = [&](std::size_t i) {
      if (control.type != ir::SignalType::Text) return sample == control.members[i];
      return sample == coder_({.op = ir::Op::Text, .name = control.texts[i]});
    };
    Value found = equals(0);
    for (std::size_t i = 1; i < control.members.size(); ++i) found = found | equals(i);
    return found;
  }

  const ir::Controller& controller_;
  Program& program_;
  StepState state_;
  RecordId input_;
  RecordId control_;
  Step::TextCoder coder_;
  FieldId seed_ = program_.add_field(state_.record(), {"random_key"});
  FieldId draws_ = program_.add_field(state_.record(), {"random_draws"});
};

}  // namespace

Deployable deployable_controller(const ir::Graph& graph, const ir::Controller& controller) {
  Deployable unit{.selects_at_random = true};
  unit.program.use = Use::Long;  // Or the time of a step would jump at some number of controls.
  unit.summary = {controller.guards.empty() ? "A controller with no causes to avoid."
                                            : "A controller that avoids these causes:"};
  for (const ir::NodeId cause : controller.causes()) {
    unit.summary.push_back(" " + describe(graph, cause));
  }
  const std::string dead_end =
      std::string(" Returns false if every control meets a cause; it then takes ") +
      (controller.fallback == ir::Fallback::Fewest ? "one that meets the fewest."
                                                   : "any of them at random.");
  unit.function_remarks = {
      {"init", "Starts a trace. The same seed and inputs give the same choices."},
      {"allows", "Whether `control` is one of the controls and meets no cause now. Takes no step."},
      {"step", "Takes a step with an allowed control, chosen at random." + dead_end},
      {"filter",
       "Takes a step with `proposed`, after changing as few of its fields as will make it "
       "allowed." +
           dead_end}};

  ControllerLowering lowering(unit, graph, controller);
  lowering.lower_allows();
  if (controller.controls.size() == 1) {
    const ir::Signal& control = controller.controls.front();
    unit.function_remarks["mask"] = fmt::format(
        "Sets allowed[i], for each i below {}, to whether the i-th value of {} meets no cause now. "
        "Returns false if each meets one. Takes no step.",
        control.members.size(), ir::print_name(control.name));
    lowering.lower_mask();
  }
  lowering.lower_decision("step", false);
  lowering.lower_decision("filter", true);
  lowering.lower_init();
  describe_memory(unit, lowering.state());
  return unit;
}

}  // namespace forestl::lower

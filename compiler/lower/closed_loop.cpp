#include "compiler/lower/closed_loop.hpp"

#include "compiler/lower/members.hpp"
#include "compiler/lower/random.hpp"
#include "compiler/lower/transition.hpp"

namespace forestl::lower {
namespace {

class RandomLowering final : TransitionLowering {
 public:
  RandomLowering(const ir::Graph& graph, const Loop& loop, Program& program)
      : TransitionLowering(graph, loop, program) {
    for (std::size_t i = loop.first_control; i < loop.first_output; ++i) {
      controls_.push_back(add_field(loop.variables[i].name, Type::Real));
    }
    for (const Loop::Choice* choice : checked_draws(graph, loop)) {
      first_invalid_[choice] =
          add_field(loop.variables[choice->variable].name + " invalid", Type::Int);
    }
    key_ = add_field("key", Type::Int);
  }

  void lower_run(bool records, std::span<const Argument> arguments) {
    Builder& code = begin("run", Type::Bool);
    code.parameter("trace", trace_);
    const Value first = code.parameter("begin", Type::Int);
    const Value end = code.parameter("end", Type::Int);
    const Value values = code.parameter("arguments", Type::Pointer);
    const Value columns = code.parameter("columns", Type::Pointer);
    const Value rows = code.parameter("rows", Type::Int);
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      memory_.arguments[{arguments[i].user, arguments[i].operand}] =
          code.load(Type::Real, values, i);
    }
    const Value key = code.load(key_);
    const Value first_row = code.load(number_) * rows;
    sample(Loop::kTrace) = to_real(code.load(number_));
    code.for_range(first, end, [&](Value k) {
      if (loop_.done) code.exit_unless(k < code.load(steps_));
      take_step(k, key, rows);
      if (!records) return;
      const Value row = first_row + k;
      for (std::size_t i = 0; i < loop_.first_noise; ++i) {
        code.store(Type::Real, code.load(Type::Pointer, columns, i), row, sample(i));
      }
    });
    code.finish(true);
    memory_.arguments.clear();
  }

  void lower_start() {
    Builder& code = begin("start", Type::Void);
    code.parameter("trace", trace_);
    const Value seed = code.parameter("seed", Type::Int);
    const Value number = code.load(number_);
    code.initialize(memory_.record());
    code.store(key_, bits_ = random_bits(named_bits(seed, "traces"), number));
    sample(Loop::kTrace) = to_real(number);
    step_ = code.constant(0);
    choose_initial();
    code.finish();
  }

 private:
  void take_step(Value k, Value key, Value rows) {
    step_ = k;
    sample(Loop::kStep) = to_real(k);
    load_states(true);
    bits_ = random_bits(key, k);
    measure();
    const Proposal proposal = propose();
    const std::vector<Value> controls = loop_.controller ? decide(proposal) : obey(proposal);
    set_controls(controls);
    for (std::size_t i = 0; loop_.is_outside && i < controls.size(); ++i) {
      code_->store(controls_[i], controls[i]);
    }
    const Ending ending = advance(k + 1 == rows);
    if (loop_.violation) {
      const Value violations = to_int(ending.is_violation);
      count(violations_, violations);
      code_->when(k == 0, [&] { code_->store(first_step_violations_, violations); });
    }
    if (ending.is_done) code_->store(steps_, select(*ending.is_done, k + 1, code_->load(steps_)));
  }

  Value choose(Step& step, const Loop::Choice& choice) override {
    const std::string purpose = choice.variable < loop_.first_control ? "initial " : "";
    const Value bits = named_bits(bits_, purpose + loop_.variables[choice.variable].name);
    if (const auto field = first_invalid_.find(&choice); field != first_invalid_.end()) {
      code_->when(!has_valid_arguments(step, choice.values), [&] {
        code_->when(code_->load(field->second) == 0,
                    [&] { code_->store(field->second, step_ + 1); });
      });
    }
    return draw(*code_, step, memory_.graph(), choice.values, bits);
  }

  void reject(Value variable, Value value) override {
    code_->store(fault_, variable);
    code_->store(faulty_step_, step_);
    code_->store(faulty_value_, value);
    code_->finish(false);
  }

  std::vector<Value> obey(const Proposal& proposal) {
    std::vector<Value> controls;
    for (const std::optional<Value>& proposed : proposal) {
      const ir::Signal& control = loop_.variables[loop_.first_control + controls.size()];
      const Value index = random_below(named_bits(bits_, control.name), control.members.size());
      controls.push_back(proposed ? *proposed : member_at(*code_, control.members, index));
    }
    return controls;
  }

  std::vector<Value> decide(const Proposal& proposal) {
    const auto [controls, allowed, is_dead_end] = control_choice().decide(proposal, bits_);
    Value overridden = code_->constant(false);
    for (std::size_t i = 0; i < controls.size(); ++i) {
      if (proposal[i]) overridden = overridden | (controls[i] != *proposal[i]);
    }
    count(allowed_, allowed);
    count(dead_ends_, to_int(is_dead_end));
    count(overrides_, to_int(overridden));
    return controls;
  }

  void count(FieldId counter, Value amount) {
    code_->store(counter, code_->load(counter) + amount);
  }

  Value step_;
  Value bits_;  ///< Of this step, or of the trace while it starts.
  std::vector<FieldId> controls_;
  std::map<const Loop::Choice*, FieldId> first_invalid_;
  FieldId key_;
  RecordId trace_ = program_.add_record("trace");
  FieldId number_ = program_.add_field(trace_, {"number"});
  FieldId steps_ = program_.add_field(trace_, {"steps"});
  FieldId violations_ = program_.add_field(trace_, {"violations"});
  FieldId first_step_violations_ = program_.add_field(trace_, {"first_step_violations"});
  FieldId allowed_ = program_.add_field(trace_, {"allowed", Type::Real});
  FieldId dead_ends_ = program_.add_field(trace_, {"dead_ends"});
  FieldId overrides_ = program_.add_field(trace_, {"overrides"});
  FieldId fault_ = program_.add_field(trace_, {"fault"});
  FieldId faulty_step_ = program_.add_field(trace_, {"faulty_step"});
  FieldId faulty_value_ = program_.add_field(trace_, {"faulty_value", Type::Real});
};

}  // namespace

std::vector<const ir::TransitionSystem::Choice*> checked_draws(const ir::Graph& graph,
                                                               const ir::TransitionSystem& loop) {
  std::vector<const ir::TransitionSystem::Choice*> draws;
  for (const auto* choices : {&loop.initial, &loop.early_noises, &loop.noises, &loop.proposals}) {
    for (const ir::TransitionSystem::Choice& choice : *choices) {
      if (may_be_invalid(graph, choice.values)) draws.push_back(&choice);
    }
  }
  return draws;
}

Program lower_closed_loop(const ir::Graph& graph, const ir::TransitionSystem& loop, bool records,
                          std::span<const Argument> arguments) {
  Program program{.name = "closed loop of " + loop.name};
  RandomLowering lowering(graph, loop, program);
  lowering.lower_run(records, arguments);
  lowering.lower_start();
  return program;
}

}  // namespace forestl::lower

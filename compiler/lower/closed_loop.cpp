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
    trace_ = add_field("trace", Type::Real);
  }

  void lower_run(bool records) {
    Builder& code = begin("run", Type::Int);
    code.parameter("tally", tally_);
    const Value first = code.parameter("begin", Type::Int);
    const Value end = code.parameter("end", Type::Int);
    const Value columns = code.parameter("columns", Type::Pointer);
    const Value key = code.load(key_);
    code.for_range(first, end, [&](Value k) {
      step_ = k;
      sample(Loop::kTrace) = code.load(trace_);
      sample(Loop::kStep) = to_real(k);
      load_states(true);
      bits_ = random_bits(key, k);
      measure();
      const Proposal proposal = propose();
      const std::vector<Value> controls = loop_.controller ? decide(proposal) : obey(proposal);
      set_controls(controls);
      for (std::size_t i = 0; loop_.is_outside && i < controls.size(); ++i) {
        code.store(controls_[i], controls[i]);
      }
      const Ending ending = advance();
      for (std::size_t i = 0; records && i < loop_.first_noise; ++i) {
        code.store(Type::Real, code.load(Type::Pointer, columns, i), k, sample(i));
      }
      if (loop_.violation) {
        count(violations_, to_int(ending.is_violation));
        count(first_step_violations_, to_int(ending.is_violation & (k == 0)));
      }
      if (!ending.is_done) return;
      code.when(*ending.is_done, [&] {
        code.store(last_step_, k);
        code.finish(kTraceEnded);
      });
    });
    code.finish(0);
  }

  void lower_start() {
    Builder& code = begin("start", Type::Void);
    const Value seed = code.parameter("seed", Type::Int);
    const Value trace = code.parameter("trace", Type::Int);
    code.initialize(memory_.record());
    code.store(key_, bits_ = random_bits(named_bits(seed, "traces"), trace));
    code.store(trace_, sample(Loop::kTrace) = to_real(trace));
    step_ = code.constant(0);
    choose_initial();
    code.finish();
  }

 private:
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

  void reject(std::size_t variable, Value value) override {
    code_->store(last_step_, step_);
    code_->store(faulty_value_, value);
    code_->finish(variable);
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
  FieldId trace_;
  RecordId tally_ = program_.add_record("tally");
  FieldId violations_ = program_.add_field(tally_, {"violations"});
  FieldId first_step_violations_ = program_.add_field(tally_, {"first_step_violations"});
  FieldId allowed_ = program_.add_field(tally_, {"allowed", Type::Real});
  FieldId dead_ends_ = program_.add_field(tally_, {"dead_ends"});
  FieldId overrides_ = program_.add_field(tally_, {"overrides"});
  FieldId last_step_ = program_.add_field(tally_, {"last_step"});
  FieldId faulty_value_ = program_.add_field(tally_, {"faulty_value", Type::Real});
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

Program lower_closed_loop(const ir::Graph& graph, const ir::TransitionSystem& loop, bool records) {
  Program program{.name = "closed loop of " + loop.name};
  RandomLowering lowering(graph, loop, program);
  lowering.lower_run(records);
  lowering.lower_start();
  return program;
}

}  // namespace forestl::lower

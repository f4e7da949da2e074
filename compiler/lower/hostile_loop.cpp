#include "compiler/lower/hostile_loop.hpp"

#include "compiler/lower/random.hpp"
#include "compiler/lower/transition.hpp"

namespace forestl::lower {
namespace {

using Kind = ir::Distribution::Kind;

/// A pick has 32 bits.
constexpr double kTopOfControl = 1 - 0x1p-32;

class HostileLowering final : TransitionLowering {
 public:
  HostileLowering(const ir::Graph& graph, const Loop& loop, Program& program,
                  std::span<const ControlGroup> groups, std::size_t features)
      : TransitionLowering(graph, loop, program), groups_(groups), features_(features) {
    for (std::size_t i = loop.first_control; i < loop.first_output; ++i) {
      controls_.push_back(add_field(loop.variables[i].name, Type::Real));
    }
    step_ = add_field("step", Type::Real);
  }

  void lower_run() {
    Builder& code = begin_leg("run");
    const Value turns = code.parameter("turns", Type::Int);
    stops_ = code.parameter("stops", Type::Int);
    counts_ = code.parameter("counts", Type::Pointer);
    numbers_ = code.parameter("numbers", Type::Pointer);
    const Value records = code.parameter("records", Type::Bool);
    const Value rows = code.parameter("rows", Type::Pointer);
    code.for_range(0, turns, [&](Value /*turn*/) {
      const Value k = code.load(taken_);
      const Value is_running = code.load(outcome_) == number_of(Outcome::Running);
      code.exit_unless((k < code.load(steps_)) & is_running);
      take_step(k);
      code.when(records, [&] {
        const Value first = (code.load(first_row_) + k) * loop_.variables.size();
        for (std::size_t i = 0; i < loop_.variables.size(); ++i) {
          code.store(Type::Real, rows, first + i, sample(i));
        }
      });
      code.store(taken_, k + 1);
    });
    code.finish();
  }

  void lower_start() {
    Builder& code = begin_leg("start");
    code.when(has(LegRecord::kStarts), [&] {
      code.initialize(memory_.record());
      bits_ = named_bits(code.load(key_), "start");
      is_first_ = code.constant(true);
      sample(Loop::kTrace) = code.constant(0.0);
      choose_initial();
    });
    code.finish();
  }

 private:
  struct HabitFields {
    FieldId rate;
    FieldId low;
    FieldId gain;
  };

  static std::int64_t number_of(Outcome outcome) { return static_cast<std::int64_t>(outcome); }

  Builder& begin_leg(std::string name) {
    Builder& code = begin(std::move(name), Type::Void);
    code.parameter("leg", leg_);
    code.parameter("fractions", held_record_);
    return code;
  }

  Value has(LegRecord::Flag flag) { return (code_->load(flags_) & static_cast<int>(flag)) != 0; }

  void take_step(Value k) {
    const Value step = sample(Loop::kStep) = code_->load(step_);
    sample(Loop::kTrace) = code_->constant(0.0);
    bits_ = random_bits(code_->load(key_), k);
    is_first_ = k == 0;
    load_states(true);
    measure();
    const Proposal proposal = propose();
    const TableDecision decision = decide(proposal, k);
    Value overridden = code_->constant(false);
    for (std::size_t i = 0; i < controls_.size(); ++i) {
      if (proposal[i]) overridden = (decision.controls[i] != *proposal[i]) | overridden;
      if (loop_.is_outside) code_->store(controls_[i], decision.controls[i]);
    }
    set_controls(decision.controls);
    const Ending ending = advance(code_->constant(false));
    code_->store(step_, step + 1.0);

    const Value is_dead_end = decision.dead_end >= 0;
    count(freedom_, decision.freedom);
    count(violations_, to_int(ending.is_violation));
    count(dead_ends_, to_int(is_dead_end));
    if (!loop_.proposals.empty()) count(overrides_, to_int(overridden));
    end_if(ending.is_violation & ((stops_ & kAtViolation) != 0), Outcome::Violation, 0);
    end_if(is_dead_end & ((stops_ & kAtDeadEnd) != 0), Outcome::DeadEnd, decision.dead_end);
    if (ending.is_done) end_if(*ending.is_done, Outcome::Done, 0);
  }

  TableDecision decide(const Proposal& proposal, Value k) {
    const Value is_mirrored = (to_int(to_real(k) * code_->load(frequency_)) & 1) != 0;
    std::vector<Value> fractions;
    for (std::size_t i = loop_.first_control; i < loop_.first_output; ++i) {
      const Value held = fraction(fraction_of_pick(loop_, i), of_controls_);
      fractions.push_back(min(select(is_mirrored, 1.0 - held, held), kTopOfControl));
    }
    if (fractions.empty()) return {{}, code_->constant(1.0), code_->constant(-1)};
    if (loop_.controller) {
      const auto [controls, allowed, is_dead_end] = control_choice().decide_at(proposal, fractions);
      return {controls, allowed / loop_.controller->full_freedom(), select(is_dead_end, 0, -1)};
    }
    std::vector<Value> features;
    for (std::size_t i = loop_.variables.size() - features_; i < loop_.variables.size(); ++i) {
      features.push_back(sample(i));
    }
    const auto controls = std::span(loop_.variables).subspan(loop_.first_control, fractions.size());
    return decide_by_table(
        *code_, controls, groups_,
        {counts_, numbers_, features, proposal, fractions, has(LegRecord::kInsists)});
  }

  Value fraction(std::size_t place, const HabitFields& habit) {
    const Value bits = random_bits(bits_, code_->constant(place));
    const Value uniform = to_real(bits >> 24) * 0x1p-40;
    const Value shifted = uniform - code_->load(habit.low);
    const Value fresh = min(max(shifted * code_->load(habit.gain), 0.0), kTopFraction);
    const Value chance = to_real(bits & 0xFFFFFF) * 0x1p-24;
    const Value is_due = (chance < code_->load(habit.rate)) | is_first_;
    return hold(place, is_due, fresh);
  }

  Value hold(std::size_t place, Value is_due, Value fresh) {
    const Value is_drawn = (!has(LegRecord::kScripted)) & is_due;
    const Value held = select(is_drawn, fresh, code_->load(held_, place));
    code_->store(held_, place, held);
    return held;
  }

  Value choose(Step& step, const Loop::Choice& choice) override {
    const ir::Distribution& values = choice.values;
    if (values.kind == Kind::Exactly) return step.read(values.arguments.front());
    if (values.kind == Kind::Normal) {
      const Value fresh =
          standard_normal(*code_, random_bits(bits_, code_->constant(choice.variable)));
      const Value deviations = hold(choice.variable, code_->constant(true), fresh);
      const Value mean = step.read(values.arguments.front());
      return mean + step.read(values.arguments.back()) * deviations;
    }
    const Value bits = to_int(fraction(choice.variable, of_chance_) * 0x1p53) << 11;
    const Value drawn = draw(*code_, step, memory_.graph(), values, bits);
    if (values.weights.empty()) return drawn;
    // However rare a member is, an attacker may pick it.
    const Value any = draw(*code_, step, memory_.graph(), {values.kind, values.arguments}, bits);
    const Value index = random_below(bits, values.weights.size());
    const Value is_possible = may_draw(*code_, step, values.weights, index);
    return select((!has(LegRecord::kNatural)) & is_possible, any, drawn);
  }

  /// The step goes on, as other lanes need it, but nothing is made of it.
  void reject(Value variable, Value value) override {
    const Value is_first = code_->load(outcome_) == number_of(Outcome::Running);
    code_->store(faulty_value_, select(is_first, value, code_->load(faulty_value_)));
    end_if(is_first, Outcome::Fault, variable);
  }

  void end_if(Value condition, Outcome outcome, Value culprit) {
    code_->when(condition, [&] {
      code_->when(code_->load(outcome_) == number_of(Outcome::Running), [&] {
        code_->store(outcome_, number_of(outcome));
        code_->store(culprit_, culprit);
      });
    });
  }

  void count(FieldId counter, Value amount) {
    code_->store(counter, code_->load(counter) + amount);
  }

  FieldId field(std::string name, Type type = Type::Int) {
    return program_.add_field(leg_, {std::move(name), type});
  }

  HabitFields habit(const std::string& name) {
    return {field(name + "_rate", Type::Real), field(name + "_low", Type::Real),
            field(name + "_gain", Type::Real)};
  }

  std::span<const ControlGroup> groups_;
  std::size_t features_;
  Value stops_;
  Value counts_;
  Value numbers_;
  Value bits_;
  Value is_first_;
  std::vector<FieldId> controls_;
  FieldId step_;
  RecordId leg_ = program_.add_record("leg");
  FieldId key_ = field("key");
  FieldId flags_ = field("flags");
  HabitFields of_controls_ = habit("controls");
  HabitFields of_chance_ = habit("chance");
  FieldId frequency_ = field("frequency", Type::Real);
  FieldId steps_ = field("steps");
  FieldId first_row_ = field("first_row");
  FieldId taken_ = field("taken");
  FieldId outcome_ = field("outcome");
  FieldId culprit_ = field("culprit");
  FieldId faulty_value_ = field("faulty_value", Type::Real);
  FieldId freedom_ = field("freedom", Type::Real);
  FieldId violations_ = field("violations");
  FieldId dead_ends_ = field("dead_ends");
  FieldId overrides_ = field("overrides");
  RecordId held_record_ = program_.add_record("fractions");
  FieldId held_ = program_.add_field(
      held_record_, {"held", Type::Real, static_cast<std::int64_t>(count_fractions(loop_))});
};

}  // namespace

Program lower_hostile_loop(const ir::Graph& graph, const ir::TransitionSystem& loop,
                           std::span<const ControlGroup> groups, std::size_t features) {
  Program program{.name = "hostile loop of " + loop.name};
  HostileLowering lowering(graph, loop, program, groups, features);
  lowering.lower_run();
  lowering.lower_start();
  return program;
}

}  // namespace forestl::lower

#include "compiler/lower/transition.hpp"

#include "compiler/lower/controller.hpp"
#include "compiler/lower/samples.hpp"

namespace forestl::lower {
namespace {

using Kind = ir::Distribution::Kind;

/// The outcome of `distribution` that the lowest digit of `picks` names, which is then used up.
Value take_pick(Builder& code, Step& step, const ir::Distribution& distribution, Value& picks) {
  const Value pick = picks % outcomes(distribution);
  picks = picks / outcomes(distribution);
  Value value = step.read(distribution.arguments.front());
  Value possible = code.constant(true);
  if (distribution.kind == Kind::Bernoulli) {
    possible = select(pick == 1, value > 0.0, !(value >= 1.0));
    value = to_real(pick);
  }
  for (std::size_t i = 0; distribution.kind == Kind::Choice && i < distribution.arguments.size();
       ++i) {
    const Value member = step.read(distribution.arguments[i]);
    value = select(pick == i, member, value);
    if (!distribution.weights.empty() && distribution.weights[i] == 0) {
      possible = possible & (pick != i);
    }
  }
  code.when(!possible, [&] { code.finish(kImpossible); });
  return value;
}

class TransitionLowering {
 public:
  TransitionLowering(const ir::Graph& graph, const FiniteLoop& loop, Program& program)
      : loop_(loop),
        system_(loop.system),
        program_(program),
        memory_(graph, program, program.add_record("state")),
        clock_(program.add_field(memory_.record(), {"clock", Type::Real})) {
    for (const ir::State& state : system_.states) {
      states_.push_back(program.add_field(memory_.record(), {state.signal.name, Type::Real}));
    }
  }

  void lower_rank() {
    Builder code(program_, "rank", Type::Int);
    code.parameter("state", memory_.record());
    Value picks = code.parameter("picks", Type::Int);
    const Value row = code.parameter("row", Type::Pointer);
    const Value best = code.parameter("best", Type::Pointer);
    Samples samples = load_state(code);
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const ir::Signal& signal = system_.states[i].signal;
      check(code, row, kFirstState + i, signal, samples[signal.name]);
    }
    const std::vector<std::optional<Value>> proposal = propose(code, samples, picks, row);
    const ControlChoice::Ranking ranking =
        ControlChoice(code, memory_, loop_.controller, samples.reader()).rank(proposal);
    code.for_range(0, loop_.controller.combinations(), [&](Value combination) {
      const Value cost = code.load(Type::Int32, ranking.costs, combination);
      code.store(Type::Bool, best, combination, cost == ranking.least);
    });
    code.finish(0);
  }

  void lower_advance() {
    Builder code(program_, "advance", Type::Int);
    code.parameter("state", memory_.record());
    Value picks = code.parameter("picks", Type::Int);
    const Value row = code.parameter("row", Type::Pointer);
    const Value combination = code.parameter("combination", Type::Int);
    Samples samples = load_state(code);
    std::size_t position = kFirstState;
    const auto record = [&](const std::string& name, Value sample) {
      code.store(Type::Real, row, position++, samples[name] = sample);
    };
    for (const ir::State& state : system_.states) {
      record(state.signal.name, samples[state.signal.name]);
    }
    const std::vector<Value> controls =
        ControlChoice(code, memory_, loop_.controller, samples.reader()).controls_of(combination);
    for (std::size_t i = 0; i < controls.size(); ++i) record(system_.controls[i].name, controls[i]);

    Step step(code, memory_, samples.reader());
    for (const ir::Noise& noise : system_.noises) {
      record(noise.name, take_pick(code, step, noise.distribution, picks));
    }
    const Value violated = step.read(loop_.label);
    read_deciders(step, &loop_.controller, loop_.policy);
    for (std::size_t i = 0; i < states_.size(); ++i) {
      code.store(states_[i], step.read(system_.states[i].next.value()));
    }
    step.commit();
    const auto settled = static_cast<double>(loop_.clock.settled);
    const Value tick = samples["step"] + 1.0;
    code.store(clock_,
               select(tick < settled + static_cast<double>(loop_.clock.period), tick, settled));
    code.finish(select(violated, code.constant(kViolated), 0));
  }

  void lower_start() {
    Builder code(program_, "start", Type::Int);
    code.parameter("state", memory_.record());
    Value picks = code.parameter("picks", Type::Int);
    code.initialize(memory_.record());
    Samples samples;
    samples["step"] = code.constant(0.0);
    Step step(code, memory_, samples.reader());
    for (std::size_t i = 0; i < states_.size(); ++i) {
      const ir::State& state = system_.states[i];
      const Value initial = take_pick(code, step, state.initial, picks);
      code.store(states_[i], samples[state.signal.name] = initial);
    }
    code.finish(0);
  }

 private:
  Samples load_state(Builder& code) const {
    Samples samples;
    samples["step"] = code.load(clock_);
    for (std::size_t i = 0; i < states_.size(); ++i) {
      samples[system_.states[i].signal.name] = code.load(states_[i]);
    }
    return samples;
  }

  static void check(Builder& code, Value row, std::size_t position, const ir::Signal& signal,
                    Value sample) {
    code.store(Type::Real, row, position, sample);
    code.when(!is_valid(code, signal, sample), [&] { code.finish(position); });
  }

  std::vector<std::optional<Value>> propose(Builder& code, Samples& samples, Value picks,
                                            Value row) {
    std::vector<std::optional<Value>> proposal(system_.controls.size());
    if (loop_.policy == nullptr) return proposal;
    stand_in_for_controls(code, samples, system_);
    Step step(code, memory_, samples.reader());
    for (const ir::Policy::Rule& rule : loop_.policy->rules) {
      const ir::Signal* control = ir::find_signal(system_.controls, rule.control);
      const auto i = static_cast<std::size_t>(control - system_.controls.data());
      proposal[i] = take_pick(code, step, rule.choice, picks);
      check(code, row, kFirstState + states_.size() + i, *control, *proposal[i]);
    }
    return proposal;
  }

  const FiniteLoop& loop_;
  const ir::System& system_;
  Program& program_;
  StepState memory_;
  FieldId clock_;
  std::vector<FieldId> states_;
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

Program lower_transition(const ir::Graph& graph, const FiniteLoop& loop) {
  Program program{.name = "transitions of " + loop.system.name};
  TransitionLowering lowering(graph, loop, program);
  lowering.lower_rank();
  lowering.lower_advance();
  lowering.lower_start();
  return program;
}

}  // namespace forestl::lower

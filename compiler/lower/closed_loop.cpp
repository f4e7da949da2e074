#include "compiler/lower/closed_loop.hpp"

#include <map>

#include "compiler/lower/controller.hpp"
#include "compiler/lower/members.hpp"
#include "compiler/lower/random.hpp"
#include "compiler/lower/samples.hpp"

namespace forestl::lower {
namespace {

class LoopLowering {
 public:
  LoopLowering(const ir::Graph& graph, const ClosedLoop& loop, Program& program)
      : graph_(graph),
        loop_(loop),
        signals_(loop.system.signals()),
        program_(program),
        memory_(graph, program, program.add_record("state")),
        tally_(program.add_record("tally")),
        key_(program.add_field(memory_.record(), {"key"})),
        trace_(program.add_field(memory_.record(), {"trace", Type::Real})) {
    for (const ir::State& state : loop.system.states) {
      states_.push_back(program.add_field(memory_.record(), {state.signal.name, Type::Real}));
    }
    for (const ir::Signal& control : loop.system.controls) {
      controls_.push_back(program.add_field(memory_.record(), {control.name, Type::Real}));
    }
    for (const auto& [name, distribution] : checked_draws(graph, loop.system, loop.policy)) {
      first_invalid_[distribution] = program.add_field(memory_.record(), {name + " invalid"});
    }
  }

  void lower_run() {
    Builder code(program_, "run", Type::Int);
    code.parameter("state", memory_.record());
    code.parameter("tally", tally_);
    const Value begin = code.parameter("begin", Type::Int);
    const Value end = code.parameter("end", Type::Int);
    const Value columns = code.parameter("columns", Type::Pointer);
    const Value key = code.load(key_);
    code.for_range(begin, end, [&](Value k) {
      Samples samples;
      samples["trace"] = code.load(trace_);
      samples["step"] = to_real(k);
      for (std::size_t i = 0; i < states_.size(); ++i) {
        const Value sample = samples[signals_[kFirstState + i].name] = code.load(states_[i]);
        check(code, kFirstState + i, sample, k);
      }
      const Value bits = random_bits(key, k);
      choose_controls(code, samples, bits, k);
      for (std::size_t i = 0; loop_.records && i < signals_.size(); ++i) {
        code.store(Type::Real, code.load(Type::Pointer, columns, i), k, samples[signals_[i].name]);
      }
      advance(code, samples, bits, k);
    });
    code.finish(0);
  }

  void lower_start() {
    Builder code(program_, "start");
    code.parameter("state", memory_.record());
    const Value seed = code.parameter("seed", Type::Int);
    const Value trace = code.parameter("trace", Type::Int);
    code.initialize(memory_.record());
    const Value key = random_bits(named_bits(seed, "traces"), trace);
    code.store(key_, key);

    Samples samples;
    code.store(trace_, samples["trace"] = to_real(trace));
    samples["step"] = code.constant(0.0);
    Step step(code, memory_, samples.reader());
    for (std::size_t i = 0; has_equations() && i < states_.size(); ++i) {
      const ir::State& state = loop_.system.states[i];
      const Value bits = named_bits(key, "initial " + state.signal.name);
      const Value initial = checked_draw(code, step, state.initial, bits, code.constant(0));
      code.store(states_[i], samples[state.signal.name] = initial);
    }
    code.finish();
  }

 private:
  bool has_equations() const { return loop_.system.command.empty(); }

  void count(Builder& code, FieldId counter, Value amount) const {
    code.store(counter, code.load(counter) + amount);
  }

  void check(Builder& code, std::size_t signal, Value sample, Value k) const {
    code.when(!is_valid(code, signals_[signal], sample), [&] {
      code.store(faulty_step_, k);
      code.store(faulty_value_, sample);
      code.finish(signal);
    });
  }

  Value checked_draw(Builder& code, Step& step, const ir::Distribution& distribution, Value bits,
                     Value k) const {
    if (const auto field = first_invalid_.find(&distribution); field != first_invalid_.end()) {
      code.when(!has_valid_arguments(step, distribution), [&] {
        code.when(code.load(field->second) == 0, [&] { code.store(field->second, k + 1); });
      });
    }
    return draw(code, step, graph_, distribution, bits);
  }

  std::vector<std::optional<Value>> propose(Builder& code, Samples& samples, Value bits, Value k) {
    const std::vector<ir::Signal>& controls = loop_.system.controls;
    std::vector<std::optional<Value>> proposal(controls.size());
    if (loop_.policy == nullptr) return proposal;
    stand_in_for_controls(code, samples, loop_.system);
    Step step(code, memory_, samples.reader());
    for (const ir::Policy::Rule& rule : loop_.policy->rules) {
      const auto i =
          static_cast<std::size_t>(ir::find_signal(controls, rule.control) - controls.data());
      proposal[i] = checked_draw(code, step, rule.choice, named_bits(bits, rule.control), k);
      check(code, kFirstState + states_.size() + i, *proposal[i], k);
    }
    return proposal;
  }

  void choose_controls(Builder& code, Samples& samples, Value bits, Value k) {
    const std::vector<ir::Signal>& controls = loop_.system.controls;
    const std::vector<std::optional<Value>> proposal = propose(code, samples, bits, k);
    if (loop_.controller == nullptr) {
      for (std::size_t i = 0; i < controls.size(); ++i) {
        const std::vector<double>& members = controls[i].members;
        const Value index = random_below(named_bits(bits, controls[i].name), members.size());
        samples[controls[i].name] = proposal[i] ? *proposal[i] : member_at(code, members, index);
      }
      return;
    }
    const ControlChoice choice(code, memory_, *loop_.controller, samples.reader());
    const ControlChoice::Ranking ranking = choice.rank(proposal);
    const std::vector<Value> chosen = choice.controls_of(choice.pick(ranking, bits));
    Value overridden = code.constant(false);
    for (std::size_t i = 0; i < controls.size(); ++i) {
      samples[controls[i].name] = chosen[i];
      if (proposal[i]) overridden = overridden | (chosen[i] != *proposal[i]);
    }
    count(code, allowed_, ranking.allowed);
    count(code, dead_ends_, to_int(ranking.allowed == 0));
    count(code, overrides_, to_int(overridden));
  }

  /// One `Step` reads everything, so that a subformula in several places advances once.
  void advance(Builder& code, Samples& samples, Value bits, Value k) {
    Step step(code, memory_, samples.reader());
    for (const ir::Noise& noise : loop_.system.noises) {
      samples[noise.name] =
          checked_draw(code, step, noise.distribution, named_bits(bits, noise.name), k);
    }
    if (loop_.label) {
      const Value violated = step.read(*loop_.label);
      count(code, violations_, to_int(violated));
      count(code, first_step_violations_, to_int(violated & (k == 0)));
    }
    read_deciders(step, loop_.controller, loop_.policy);
    if (has_equations()) {
      for (std::size_t i = 0; i < states_.size(); ++i) {
        code.store(states_[i], step.read(loop_.system.states[i].next.value()));
      }
    } else {
      for (std::size_t i = 0; i < controls_.size(); ++i) {
        code.store(controls_[i], samples[loop_.system.controls[i].name]);
      }
    }
    step.commit();
  }

  const ir::Graph& graph_;
  const ClosedLoop& loop_;
  std::vector<ir::Signal> signals_;
  Program& program_;
  StepState memory_;
  RecordId tally_;
  FieldId key_;
  FieldId trace_;
  std::vector<FieldId> states_;
  std::vector<FieldId> controls_;
  std::map<const ir::Distribution*, FieldId> first_invalid_;
  FieldId violations_ = program_.add_field(tally_, {"violations"});
  FieldId first_step_violations_ = program_.add_field(tally_, {"first_step_violations"});
  FieldId allowed_ = program_.add_field(tally_, {"allowed"});
  FieldId dead_ends_ = program_.add_field(tally_, {"dead_ends"});
  FieldId overrides_ = program_.add_field(tally_, {"overrides"});
  FieldId faulty_step_ = program_.add_field(tally_, {"faulty_step"});
  FieldId faulty_value_ = program_.add_field(tally_, {"faulty_value", Type::Real});
};

}  // namespace

std::vector<CheckedDraw> checked_draws(const ir::Graph& graph, const ir::System& system,
                                       const ir::Policy* policy) {
  std::vector<CheckedDraw> draws;
  const auto add = [&](const std::string& name, const ir::Distribution& distribution) {
    if (may_be_invalid(graph, distribution)) draws.push_back({name, &distribution});
  };
  for (const ir::State& state : system.states) add(state.signal.name, state.initial);
  for (const ir::Noise& noise : system.noises) add(noise.name, noise.distribution);
  if (policy == nullptr) return draws;
  for (const ir::Policy::Rule& rule : policy->rules) add(rule.control, rule.choice);
  return draws;
}

Program lower_closed_loop(const ir::Graph& graph, const ClosedLoop& loop) {
  Program program{.name = "closed loop of " + loop.system.name};
  LoopLowering lowering(graph, loop, program);
  lowering.lower_run();
  lowering.lower_start();
  return program;
}

}  // namespace forestl::lower

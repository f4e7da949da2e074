#include "compiler/sema/system.hpp"

#include <fmt/format.h>

#include <unordered_map>
#include <unordered_set>

#include "compiler/ir/analysis.hpp"
#include "compiler/ir/array.hpp"
#include "compiler/ir/last_step.hpp"
#include "compiler/sema/declared.hpp"
#include "compiler/sema/draw_order.hpp"
#include "compiler/sema/integrate.hpp"
#include "compiler/sema/lookup.hpp"
#include "compiler/sema/next_values.hpp"
#include "compiler/sema/system_signals.hpp"
#include "compiler/sema/wording.hpp"
#include "grammar/limits.hpp"

namespace forestl::sema {
namespace {

using syntax::Kind;

class SystemBuilder {
 public:
  SystemBuilder(Terms& terms, Budget& budget, const Definition& definition)
      : terms_(terms),
        budget_(budget),
        reads_next_(definition.reads_next),
        system_{.name = definition.name} {}

  ir::System build(std::span<const SystemLine> lines) {
    for (const SystemLine& line : lines) declare(line);
    make_schema(lines);
    define_all(lines);
    if (!system_.is_outside()) check_stepped();
    if (system_.fmu) check_start_values();
    integrate_derivatives();
    if (reads_next_) resolve_next();
    check_draw_order(terms_.graph, system_, draw_places_);
    add_checks();
    system_.classify_outputs(terms_.graph);
    return std::move(system_);
  }

 private:
  /// The `next` or `der` of a state.
  struct Stepping {
    Kind kind;
    Span span;
  };

  void declare(const SystemLine& line) {
    const Kind kind = line.item.kind;
    if (line.item.names.empty()) return configure(kind, line.assignments.front());
    if (kind == Kind::Next || kind == Kind::Der) return;
    for (const Assignment& one : line.assignments) {
      claim_name(one);
      if (one.is_element && kind != Kind::Let) terms_.graph.note_array(ir::stem(one.name));
    }
    if (kind != Kind::State && kind != Kind::Control) return;
    ir::Signal signal = declared_signal(line);
    for (const Assignment& one : line.assignments) {
      signal.name = one.name;
      signal.is_element = one.is_element;
      spend(one, signal.members.size());
      if (kind == Kind::Control) {
        system_.controls.push_back(signal);
        continue;
      }
      states_.emplace(one.name, system_.states.size());
      const ir::Distribution zero{.arguments = {terms_.graph.number(0)}};
      system_.states.push_back({.signal = signal,
                                .initial = zero,
                                .span = one.span,
                                .has_initial = line.item.value.has_value()});
      draw_places_.push_back(line.item.value ? line.item.value->span : one.span);
    }
  }

  void configure(Kind kind, const Assignment& given) {
    const Argument argument{given.name, given.value, given.span};
    if (kind == Kind::Period) system_.period = number_in(argument, 1e-12, 1e12);
    if (kind == Kind::Substeps) substeps_ = integer_in(argument, 1, limits::kSubsteps);
    if (kind == Kind::Fmu) system_.fmu = {given.value.as<std::string>(), given.span};
    if (kind != Kind::Command) return;
    system_.command = texts_in(argument, terms_.graph);
    if (system_.command.empty()) throw Error("this command is empty", "", given.span);
  }

  void claim_name(const Assignment& one) {
    if (one.is_element && ++elements_ > limits::kArraySignals) throw too_many_elements(one.span);
    if (names_.insert(one.name).second) return;
    throw Error(fmt::format("the system has a signal `{}` already", one.name),
                "choose another name", one.span);
  }

  void spend(const Assignment& one, std::size_t parts) {
    blaming(one.span,
            [&] { one.is_element ? budget_.spend(parts) : budget_.spend_if_repeated(parts); });
  }

  void make_schema(std::span<const SystemLine> lines) {
    schema_ = system_;
    std::erase_if(schema_.signals,
                  [](const ir::Signal& one) { return one.role == ir::Role::Trace; });
    for (std::size_t i = 0; reads_next_ && i < system_.states.size(); ++i) {
      ir::Signal& signal = schema_.signals.emplace_back(system_.states[i].signal);
      signal.name = next_name(signal.name);
      claim_name({signal.name, system_.states[i].span});
    }
    for (const SystemLine& line : lines) {
      if (line.item.kind != Kind::Noise) continue;
      for (const Assignment& one : line.assignments) {
        const ir::NodeId first = draw_of(line, one).distribution.arguments.front().node;
        const bool is_text = ir::is_text(terms_.graph, first, schema_.signals);
        schema_.signals.push_back(
            {one.name, is_text ? ir::SignalType::Text : ir::SignalType::Real});
      }
    }
  }

  Draw draw_of(const SystemLine& line, const Assignment& one) {
    const Span& span = line.item.value->span;
    Draw draw = blaming(span, [&] {
      const Value value = line.item.kind == Kind::Done ? terms_.lift(one.value) : one.value;
      return Draw{Distribution::of(terms_, value), span};
    });
    spend(one, draw.distribution.arguments.size());
    return draw;
  }

  void define_all(std::span<const SystemLine> lines) {
    std::vector<std::pair<const Item*, const Assignment*>> targets;
    std::vector<Draw> draws;
    for (const Kind kind :
         {Kind::State, Kind::Noise, Kind::Next, Kind::Der, Kind::Output, Kind::Done}) {
      for (const SystemLine& line : lines) {
        if (line.item.kind != kind || !line.item.value) continue;
        for (const Assignment& one : line.assignments) {
          targets.emplace_back(&line.item, &one);
          draws.push_back(draw_of(line, one));
        }
      }
    }
    const std::vector<ir::Distribution> values = meet_draws(terms_, draws, schema_);
    for (std::size_t i = 0; i < values.size(); ++i) {
      const Span& span = draws[i].span;
      blaming(span, [&] { define(*targets[i].first, *targets[i].second, values[i], span); });
    }
  }

  void define(const Item& item, const Assignment& one, const ir::Distribution& value,
              const Span& span) {
    const Kind kind = item.kind;
    if (kind == Kind::Noise) {
      draw_places_.push_back(span);
      return system_.noises.push_back({one.name, value});
    }
    if (kind == Kind::State) {
      ir::State& state = state_of(one);
      terms_.check_fits(value, state.signal, schema_);
      state.initial = value;
      return;
    }
    if (value.kind != ir::Distribution::Kind::Exactly) {
      throw Error(fmt::format("`{}` cannot hold a distribution", one.name),
                  "draw from it first, with `noise w = ...`");
    }
    const ir::NodeId node = value.arguments.front();
    if (kind == Kind::Done) {
      const std::optional<ir::NodeId> formula = ir::formula_behind(terms_.graph, node);
      system_.done = formula ? *formula : terms_.graph.as_formula(node);
    } else if (kind == Kind::Output) {
      ir::Signal signal = output_signal(terms_.graph, node, schema_.signals, system_.noises);
      signal.name = one.name;
      signal.is_element = one.is_element;
      check_output_type(terms_.graph, signal, item.type, node, schema_.signals, system_.noises);
      system_.outputs.push_back({std::move(signal), node, one.span});
    } else {
      step(kind, one, value);
    }
  }

  void step(Kind kind, const Assignment& one, const ir::Distribution& value) {
    ir::State& state = state_of(one);
    const auto [old, is_first] = stepped_.try_emplace(one.name, Stepping{kind, one.span});
    if (!is_first) {
      throw Error(old->second.kind == kind
                      ? fmt::format("the `{}` of `{}` is given twice", syntax::name(kind), one.name)
                      : fmt::format("the state `{}` has both a `next` and a `der`", one.name),
                  "the other is at " + place_of(old->second.span), one.span);
    }
    const ir::Signal& signal = state.signal;
    if (kind == Kind::Der && (signal.type != ir::SignalType::Real || !signal.members.empty())) {
      throw Error(fmt::format("`{}` is no `real`, so it has no `der`", one.name),
                  "declare it as `real`, or give it a `next`", one.span);
    }
    terms_.check_fits(value, signal, schema_);
    state.next = value.arguments.front();
    if (kind == Kind::Der) derivatives_.push_back({terms_.graph.signal(one.name), *state.next});
  }

  ir::State& state_of(const Assignment& one) {
    const auto found = states_.find(one.name);
    if (found != states_.end()) return system_.states[found->second];
    const std::string hint = ir::elements_hint(one.name, system_.signals());
    throw Error(fmt::format("`{}` is not a state of `{}`", one.name, system_.name),
                hint.empty() && one.is_element ? "only an array takes an index" : hint, one.span);
  }

  void check_stepped() const {
    for (const ir::State& state : system_.states) {
      if (state.next) continue;
      throw Error(fmt::format("the state `{}` has no `next`", state.signal.name),
                  fmt::format("add `next {0} = ...` or `der {0} = ...`", state.signal.name),
                  state.span);
    }
  }

  /// Start values are set before the FMU has computed any state of its own.
  void check_start_values() const {
    for (const ir::State& state : system_.states) {
      for (const std::string& name : ir::signal_names(terms_.graph, state.initial.operands())) {
        const auto read = states_.find(name);
        if (read == states_.end() || system_.states[read->second].has_initial) continue;
        throw Error(fmt::format("the start value of `{}` reads `{}`, which has none",
                                state.signal.name, name),
                    "the FMU gives that state only once it has started", state.span);
      }
    }
  }

  void integrate_derivatives() {
    if (derivatives_.empty()) return;
    const auto name_of = [&](std::size_t i) {
      return std::string(terms_.graph[derivatives_[i].state].name);
    };
    const std::vector<ir::NodeId> values = blaming(stepped_.at(name_of(0)).span, [&] {
      return integrate(terms_, budget_, derivatives_, system_.period.value(), substeps_);
    });
    for (std::size_t i = 0; i < values.size(); ++i)
      system_.states[states_.at(name_of(i))].next = values[i];
  }

  void resolve_next() {
    NextValues values(terms_);
    for (const ir::State& state : system_.states) {
      values.define(state.signal.name, *state.next, stepped_.at(state.signal.name).span);
    }
    for (ir::State& state : system_.states) state.next = values.resolve(*state.next);
    for (ir::Output& output : system_.outputs) output.value = values.resolve(output.value);
    if (system_.done) system_.done = values.resolve(*system_.done);
    for (ir::Noise& noise : system_.noises) {
      for (ir::NodeId& argument : noise.distribution.arguments) argument = values.resolve(argument);
      for (ir::NodeId& weight : noise.distribution.weights) weight = values.resolve(weight);
    }
  }

  void add_checks() {
    if (terms_.lookups.empty()) return;
    ir::Graph& graph = terms_.graph;
    const ir::NodeId always = graph.boolean(true);
    std::vector<Use> uses;
    for (const ir::Noise& noise : system_.noises) {
      for (const ir::NodeId operand : noise.distribution.operands())
        uses.push_back({operand, always});
    }
    for (const ir::Output& output : system_.outputs) uses.push_back({output.value, always});
    if (system_.done) uses.push_back({*system_.done, always});
    // The last step of a trace leads to no state.
    ir::NodeId ends = graph.signal(ir::kLastStep);
    if (system_.done) ends = graph.binary(ir::Op::Or, ends, *system_.done);
    const ir::NodeId goes_on = graph.unary(ir::Op::Not, ends);
    for (const ir::State& state : system_.states) {
      if (state.next) uses.push_back({*state.next, goes_on});
    }
    system_.checks = check_lookups(terms_, uses);
    if (!system_.checks.empty())
      claim_name({std::string(ir::kLastStep), system_.checks.front().span});
  }

  Terms& terms_;
  Budget& budget_;
  bool reads_next_;
  ir::System system_;
  Schema schema_;  ///< What the equations can read.
  std::unordered_set<std::string> names_{"trace", "step"};
  std::int64_t elements_ = 0;
  std::unordered_map<std::string, std::size_t> states_;
  std::unordered_map<std::string, Stepping> stepped_;
  std::vector<Span> draw_places_;
  std::vector<Derivative> derivatives_;
  std::int64_t substeps_ = 1;
};

}  // namespace

ir::System build_system(Terms& terms, Budget& budget, const Definition& definition,
                        std::span<const SystemLine> lines) {
  return SystemBuilder(terms, budget, definition).build(lines);
}

Error too_many_elements(const Span& span) {
  return Error(fmt::format("the arrays of this system are past the limit of {} signals",
                           limits::kArraySignals),
               "", span);
}

}  // namespace forestl::sema

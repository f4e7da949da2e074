#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "compiler/ir/signal.hpp"
#include "grammar/source.hpp"

namespace forestl::ir {

/// A random value, or with `Exactly` a plain one.
struct Distribution {
  enum class Kind : std::uint8_t { Exactly, Uniform, Normal, Bernoulli, Choice };

  Kind kind = Kind::Exactly;
  std::vector<NodeId> arguments;  ///< Values, in the language's order; the members of a `Choice`.
  std::vector<NodeId> weights;    ///< Of a `Choice`; empty when all members are equally likely.
  Span span;

  /// All that a draw reads: the arguments, then the weights.
  std::vector<NodeId> operands() const;
};

struct State {
  Signal signal;
  Distribution initial;        ///< May read the states declared before this one.
  std::optional<NodeId> next;  ///< A value; absent only with an outside simulator.
  Span span;                   ///< Where to point when the state leaves its range.
  bool has_initial = true;     ///< Or else an outside simulator gives the start.
};

struct Noise {
  std::string name;
  Distribution distribution;  ///< May read states, controls, `step` and earlier noise.
};

/// A value that is recorded as a signal. Inside its system it is a plain `let`.
struct Output {
  Signal signal;
  NodeId value;  ///< May read states, controls, noise and `step`.
  Span span;
};

/// A fault of the equations that only a run can find, such as an index outside its table.
struct Check {
  NodeId fails;         ///< A formula that reads what an `Output` may.
  NodeId value;         ///< What was wrong.
  std::string subject;  ///< Starts the message: "the index of `gain`".
  std::string hint;
  Span span;
};

/// A co-simulation unit of the Functional Mock-up Interface.
struct Fmu {
  std::string path;  ///< As it was written.
  Span span;
};

/// A system with its parameters filled in. Its equations read states, controls, noise and `step`
/// as signals of those names.
struct System {
  std::string name;
  std::vector<State> states;
  std::vector<Signal> controls;
  std::vector<Noise> noises;
  std::vector<Output> outputs;
  std::vector<Check> checks;
  std::optional<NodeId> done;        ///< A formula that holds at the last step of a trace.
  std::vector<std::string> command;  ///< An outside simulator, in place of the equations.
  std::optional<double> period;      ///< Seconds a step.
  std::optional<Fmu> fmu;            ///< In place of both the equations and a command.

  /// Whether a simulator steps it, so that it has no equations.
  bool is_outside() const { return !command.empty() || fmu.has_value(); }
  /// Whether `state.initial` is used. A command takes no start values.
  bool draws_start_of(const State& state) const { return command.empty() && state.has_initial; }
  /// The columns of its traces: `trace`, `step`, the states, the controls, the outputs.
  std::vector<Signal> signals() const;
  /// The names of the controls, and of the noises that depend on them within a step.
  std::set<std::string, std::less<>> late_names(const Graph& graph) const;
  /// Sets `is_late` and `equation` of each output. Call it once the system is complete.
  void classify_outputs(Graph& graph);
  /// Whether `value` cannot be known until this step's controls are chosen.
  bool reads_current_control(const Graph& graph, NodeId value) const;
  /// As messages call it.
  std::string quoted_name() const { return "`" + name + "`"; }
};

/// A nominal controller. Controls without a rule are chosen at random.
struct Policy {
  struct Rule {
    std::string control;
    Distribution choice;
    Span span;
  };

  std::string name;
  std::vector<Rule> rules;
};

}  // namespace forestl::ir

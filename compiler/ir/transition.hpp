#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/ir/controller.hpp"
#include "compiler/ir/system.hpp"

namespace forestl::ir {

/// A closed loop as a relation between a step and the next, with no code and no random numbers.
/// Chance enters only through choices: a simulation draws them, a proof tries them all, and to a
/// solver each is a free variable under a constraint.
///
/// The nodes read `variables` as signals, at this step and, under temporal operators, at earlier
/// ones. A trace starts with `initial`, and each of its steps then goes:
///
///  1. the states are in their ranges, or the run is at fault;
///  2. `early_noises` are chosen, and `early_outputs` take their values;
///  3. `proposals` are made, and are in their ranges too. They read no control of this step;
///  4. the controls take a combination that `controller` ranks best: it meets no guard and changes
///     the fewest proposals, or else it is the fallback's. Without a controller, each control takes
///     its proposal, or any value if it has none;
///  5. `noises` are chosen, no check fails, and `outputs` take their values;
///  6. `violation` is read. If `done` holds the trace ends; else the states take their `next`
///     values.
struct TransitionSystem {
  /// A variable takes a value that `values` can give. These may read the earlier choices of a list.
  struct Choice {
    std::size_t variable = 0;
    Distribution values;
  };
  struct Definition {
    std::size_t variable = 0;
    NodeId value{};
  };
  static constexpr std::size_t kTrace = 0;
  static constexpr std::size_t kStep = 1;
  static constexpr std::size_t kFirstState = 2;

  std::string name;
  std::vector<Signal> variables;  ///< `System::signals`, then the noises.
  std::vector<Span> places;       ///< For each state and control: what to blame for a bad value.
  std::size_t first_control = 0;
  std::size_t first_output = 0;
  std::size_t first_noise = 0;
  /// Then a simulator gives the states. There is no `next`, and `initial` has only the start values
  /// that it is to be given.
  bool is_outside = false;

  std::vector<Choice> initial;
  std::vector<Choice> early_noises;       ///< Those that `early_outputs` need.
  std::vector<Definition> early_outputs;  ///< Those that the choice of the controls may read.
  std::vector<Choice> proposals;
  std::optional<Controller> controller;
  std::vector<Choice> noises;
  std::vector<Check> checks;
  std::vector<Definition> outputs;
  std::optional<NodeId> violation;
  std::optional<NodeId> done;
  std::vector<NodeId> next;

  /// Where a fault is known by the number of a variable, this stands for a failed check.
  std::size_t fault_of_check(std::size_t check) const { return variables.size() + check; }

  /// The number of that variable; `variables.size()` if there is none.
  std::size_t variable_named(std::string_view signal) const;
  /// The value of an output, or the next value of a state. Empty for any other number.
  std::optional<NodeId> definition_of(std::size_t variable) const;
  /// The nodes that are read before the controls are chosen.
  std::vector<NodeId> deciders() const;
  /// All that a run reads.
  std::vector<NodeId> roots() const;
};

/// Which of the outputs that could be known before the choice of the controls are `early_outputs`.
enum class Measuring : std::uint8_t { WhatIsRead, Everything };

/// `controller` is made anew for the system, as one from a dataset knows only the logged values.
/// Throws `Error` if that fails, or if `label` does not fit. The policy must fit.
TransitionSystem close_loop(Graph& graph, const System& system, const Policy* policy,
                            const Controller* controller, std::optional<NodeId> label,
                            Measuring measuring = Measuring::WhatIsRead);

}  // namespace forestl::ir

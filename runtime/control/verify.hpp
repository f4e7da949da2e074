#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "compiler/ir/controller.hpp"
#include "compiler/ir/system.hpp"
#include "grammar/limits.hpp"
#include "runtime/context.hpp"
#include "runtime/control/budget.hpp"
#include "runtime/control/verdict.hpp"
#include "runtime/simulate/simulate.hpp"

namespace forestl::control {

struct Verification {
  enum class Method : std::uint8_t { Exhaustive, Induction, BoundedSearch, Attack };

  Verdict verdict = Verdict::Unknown;
  Method method = Method::Exhaustive;  ///< What gave the verdict; if unknown, what was tried last.
  std::int64_t states = 0;  ///< Pairs of system state and monitor state that `Exhaustive` reached.
  /// The k of an induction, or the step of a violation. If the verdict is unknown, how many steps
  /// from the start are proved to have no violation.
  std::int64_t depth = 0;
  std::int64_t attacked_steps = 0;
  std::string agent;  ///< Whose attack gave the counterexample.
  /// A trace that ends in its first violation, with a further column for each noise.
  std::optional<data::Dataset> counterexample;
  std::string why_unknown;           ///< A clause that says why there is no proof.
  bool has_solver_given_up = false;  ///< On a loop that it could encode, and with no run to show.

  bool safe() const { return verdict == Verdict::Safe; }
};

/// As scripts spell it.
std::string_view name(Verification::Method method);

/// A phrase that says what the verdict rests on.
std::string basis(const Verification& verification);

struct ProofLimits {
  std::int64_t max_states = limits::kVerifiedStates;
  double time_limit = ir::kInfinity;  ///< In seconds, for the exhaustive search and the solver.
  /// Bounds the solver's work, in units of about a second. Unlike a time limit, it gives the same
  /// result on every run.
  std::optional<double> effort;
  double solver_time_limit = ir::kInfinity;  ///< For the solver alone.
};

/// Decides whether the label can hold in any run of the closed loop: from each initial state, under
/// each noise value, and each control that the controller may give, its fallback included. With a
/// policy, only what it may propose. It explores a finite loop within `max_states`, and gives any
/// other to the solver. Throws `Error` for a run that leaves a range or fails a check.
Verification prove(Context& context, const ir::System& system, ir::NodeId label,
                   const ir::Controller& controller, const ir::Policy* policy = nullptr,
                   const ProofLimits& limits = {});

/// `unproved`, with what `assess_hostile` makes of `experiment`: unsafe, or still unknown.
Verification falsify(Context& context, const simulation::Experiment& experiment, ir::NodeId label,
                     Budget& budget, Verification unproved);

/// `prove`, and where that gives no verdict, `falsify`. The attack has a part of the time.
Verification verify(Context& context, const ir::System& system, ir::NodeId label,
                    const ir::Controller& controller, const ir::Policy* policy = nullptr,
                    const ProofLimits& limits = {});

}  // namespace forestl::control

#include "runtime/control/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <iterator>
#include <vector>

#include "runtime/control/assess.hpp"
#include "runtime/control/explorer.hpp"
#include "runtime/control/idle_outputs.hpp"
#include "runtime/control/proof/solve.hpp"
#include "runtime/simulate/check.hpp"
#include "runtime/text_table.hpp"

namespace forestl::control {
namespace {

using Method = Verification::Method;
using Clock = std::chrono::steady_clock;

/// Reading the clock costs as much as a transition.
constexpr std::int64_t kTransitionsPerReading = 1024;

/// Of a time limit; the rest is kept for the attack.
constexpr double kShareOfProof = 0.8;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

/// Breadth first, so the first violation that it meets is as early as any. Throws `Unverifiable`.
Verification explore(Context& context, const ir::TransitionSystem& loop,
                     const ProofLimits& limits) {
  const Clock::time_point start = Clock::now();
  Explorer explorer(context, loop, limits.max_states);
  std::int64_t transitions = 0;
  bool is_late = false;
  for (std::uint32_t from = 0; from < explorer.states(); ++from) {
    const bool stops = explorer.find_transition(from, [&](const Explorer::Transition& taken) {
      if (taken.violates) return true;
      if (!taken.ends) explorer.follow(from);
      is_late =
          ++transitions % kTransitionsPerReading == 0 && seconds_since(start) > limits.time_limit;
      return is_late;
    });
    if (is_late) {
      return {.states = explorer.states(), .why_unknown = "exploring reached the time limit"};
    }
    if (!stops) continue;
    data::Dataset trace = explorer.violating_trace(from);
    return {.verdict = Verdict::Unsafe,
            .states = explorer.states(),
            .depth = static_cast<std::int64_t>(trace.rows()) - 1,
            .counterexample = std::move(trace)};
  }
  return {.verdict = Verdict::Safe, .states = explorer.states()};
}

Verification decide(Context& context, const ir::TransitionSystem& loop,
                    const simulation::Experiment& experiment, const ProofLimits& limits) {
  const Clock::time_point start = Clock::now();
  bool is_finite = false;
  try {
    check_finite(context.graph, loop);
    is_finite = true;
    if (loop.controller->is_numbered()) return explore(context, loop, limits);
  } catch (const Unverifiable&) {
    // The solver takes it from here.
  }
  const double seconds =
      std::min(limits.time_limit - seconds_since(start), limits.solver_time_limit);
  Verification result = proof::solve(context, loop, experiment, seconds, limits.effort);
  if (is_finite && result.verdict == Verdict::Unknown) {
    result.why_unknown = "it is too large to explore, and " + result.why_unknown;
  }
  return result;
}

std::string basis_of_unknown(const Verification& verification) {
  std::string why = verification.why_unknown;
  if (verification.depth > 0) {
    why += fmt::format("; no run has a violation before step {}", verification.depth);
  }
  if (verification.attacked_steps == 0) return fmt::format("neither proved nor broken ({})", why);
  return fmt::format("unbroken by an attack of {}, which is no proof ({})",
                     counted(verification.attacked_steps, "step"), why);
}

}  // namespace

std::string_view name(Method method) {
  switch (method) {
    case Method::Exhaustive: return "exhaustive";
    case Method::Induction: return "induction";
    case Method::BoundedSearch: return "bounded search";
    case Method::Attack: return "attack";
  }
  FORESTL_UNREACHABLE();
}

std::string basis(const Verification& verification) {
  if (verification.verdict == Verdict::Unknown) return basis_of_unknown(verification);
  if (verification.safe()) {
    return verification.method == Method::Exhaustive
               ? "proved by exploring " + counted(verification.states, "state")
               : fmt::format("proved by k-induction (k = {}), over the real numbers, not doubles",
                             verification.depth);
  }
  std::string finder = verification.method == Method::Exhaustive
                           ? "a run that exploring found"
                           : "a run that the solver found and the engine repeated";
  if (verification.method == Method::Attack) {
    finder = verification.agent.empty() ? "an attack"
                                        : fmt::format("an attack ({})", verification.agent);
  }
  return fmt::format("broken at step {} by {}", verification.counterexample.value().rows() - 1,
                     finder);
}

Verification prove(Context& context, const ir::System& system, ir::NodeId label,
                   const ir::Controller& controller, const ir::Policy* policy,
                   const ProofLimits& limits) {
  const Stopwatch stopwatch(context, "verification");
  ir::Graph& graph = context.graph;
  if (limits.max_states < 1) throw Error("`max_states` must be at least 1");
  simulation::check_experiment(graph, {system, policy});

  std::vector<ir::NodeId> readers = controller.causes();
  readers.push_back(label);
  for (std::size_t i = 0; policy != nullptr && i < policy->rules.size(); ++i) {
    std::ranges::copy(policy->rules[i].choice.operands(), std::back_inserter(readers));
  }
  const ir::System reduced = without_idle_outputs(graph, system, readers);
  const ir::TransitionSystem loop = ir::close_loop(graph, reduced, policy, &controller, label);
  Verification result = decide(
      context, loop, {reduced, policy, system.controls.empty() ? nullptr : &controller}, limits);
  if (result.counterexample) {
    restore_idle_outputs(context, system, *result.counterexample);
    result.counterexample->period = system.period;
  }
  return result;
}

Verification falsify(Context& context, const simulation::Experiment& experiment, ir::NodeId label,
                     Budget& budget, Verification unproved) {
  const Assessment attack = assess_hostile(context, experiment, label, budget);
  unproved.method = Method::Attack;
  unproved.attacked_steps = attack.total_steps;
  if (attack.counterexample) {
    unproved.verdict = Verdict::Unsafe;
    unproved.agent = attack.agent.value();
    unproved.depth = static_cast<std::int64_t>(attack.counterexample->rows()) - 1;
    unproved.counterexample = *attack.counterexample;
  }
  return unproved;
}

Verification verify(Context& context, const ir::System& system, ir::NodeId label,
                    const ir::Controller& controller, const ir::Policy* policy,
                    const ProofLimits& limits) {
  Budget budget(context, limits.time_limit);
  ProofLimits of_proof = limits;
  of_proof.time_limit *= kShareOfProof;
  Verification result = prove(context, system, label, controller, policy, of_proof);
  if (result.verdict != Verdict::Unknown) return result;
  simulation::Experiment experiment = usual_attack(system);
  experiment.policy = policy;
  experiment.controller = &controller;
  try {
    return falsify(context, experiment, label, budget, result);
  } catch (const Exhausted&) {
    if (budget.steps() > 0) result.method = Method::Attack;
    result.attacked_steps = budget.steps();
    return result;
  }
}

}  // namespace forestl::control

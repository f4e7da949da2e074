#include "runtime/control/proof/unrolling.hpp"

#include <algorithm>
#include <utility>

#include "runtime/control/proof/domains.hpp"

namespace forestl::control::proof {

using Loop = ir::TransitionSystem;

Unrolling::Unrolling(Problem& problem, Budget& budget, bool from_start)
    : problem_(problem),
      loop_(problem.loop),
      encoder_{problem.graph, problem.analysis, {budget.z3()}, {.is_from_start = from_start}},
      solver_(budget),
      is_reached_(budget.z3().bool_val(true)) {
  for (const ir::Signal& variable : loop_.variables) {
    samples_.push_back(constant(budget.z3(), placeholder(variable)));
  }
  if (from_start) {
    choose_initial();
    return;
  }
  samples_[Loop::kStep] = any_valid(encoder_.encoding, {.type = ir::SignalType::Int, .low = 1});
  for (std::size_t i = Loop::kFirstState; i < loop_.first_control; ++i) {
    samples_[i] = any_valid(encoder_.encoding, loop_.variables[i]);
  }
}

void Unrolling::choose_initial() {
  samples_[Loop::kStep] = constant(encoder_.encoding.z3, 0);
  Step step(encoder_, samples_);
  for (const auto& [variable, values] : loop_.initial) {
    samples_[variable] = any_draw(encoder_, step, values);
    faults_.push_back(negation(is_valid(loop_.variables[variable], samples_[variable], false)));
  }
}

/// The phases are those of `lower::TransitionLowering`, each with a `Step` of its own.
const Frame& Unrolling::extend() {
  Encoding& encoding = encoder_.encoding;
  std::vector<Term> samples = samples_;
  measure(samples);
  std::vector<std::optional<Term>> proposal = propose(samples);
  for (std::size_t i = loop_.first_control; i < loop_.first_output; ++i) {
    samples[i] = any_valid(encoding, loop_.variables[i]);
  }
  const z3::expr is_dead_end = problem_.ranking.constrain(encoder_, samples, proposal);

  Step step(encoder_, samples);
  for (const auto& [variable, values] : loop_.noises) {
    samples[variable] = any_draw(encoder_, step, values);
  }
  for (const ir::Check& check : loop_.checks) faults_.push_back(step.read(check.fails).value);
  for (const auto& [variable, value] : loop_.outputs) samples[variable] = step.read(value);
  const z3::expr violates = step.read(loop_.violation.value()).value;
  const z3::expr goes_on =
      loop_.done ? negation(step.read(*loop_.done).value) : encoding.z3.bool_val(true);
  for (const ir::NodeId decider : loop_.deciders()) step.read(decider);
  // Rounding in a guess changes no run.
  const auto gaps = std::ssize(encoding.gaps);
  std::vector<z3::expr> candidates{negation(is_dead_end)};
  for (const ir::NodeId guess : problem_.guesses) candidates.push_back(step.read(guess).value);
  encoding.gaps.erase(encoding.gaps.begin() + gaps, encoding.gaps.end());
  move_on(step, goes_on);
  step.commit();

  for (const z3::expr& constraint : std::exchange(encoding.constraints, {}))
    solver_.add(constraint);
  z3::expr has_fault = any_of(encoding.z3, std::exchange(faults_, {}));
  if (problem_.is_faultless && !frames_.empty()) {
    solver_.add(negation(both(is_reached_, has_fault)));
    has_fault = encoding.z3.bool_val(false);
  }
  frames_.push_back({std::move(samples), std::move(proposal), is_reached_, violates, has_fault,
                     std::move(candidates)});
  is_reached_ = both(is_reached_, goes_on);
  return frames_.back();
}

void Unrolling::measure(std::vector<Term>& samples) {
  Step step(encoder_, samples);
  for (const auto& [variable, values] : loop_.early_noises) {
    samples[variable] = any_draw(encoder_, step, values);
  }
  for (const auto& [variable, value] : loop_.early_outputs) samples[variable] = step.read(value);
}

std::vector<std::optional<Term>> Unrolling::propose(const std::vector<Term>& samples) {
  std::vector<std::optional<Term>> proposal(loop_.first_output - loop_.first_control);
  Step step(encoder_, samples);
  for (const auto& [variable, values] : loop_.proposals) {
    const Term proposed = any_draw(encoder_, step, values);
    faults_.push_back(negation(is_valid(loop_.variables[variable], proposed, false)));
    proposal[variable - loop_.first_control] = proposed;
  }
  return proposal;
}

void Unrolling::move_on(Step& step, const z3::expr& goes_on) {
  Encoding& encoding = encoder_.encoding;
  samples_[Loop::kStep] = Term((samples_[Loop::kStep].value + 1).simplify());
  for (std::size_t i = 0; i < loop_.next.size(); ++i) {
    const Term& next = step.read(loop_.next[i]);
    const z3::expr valid = is_valid(loop_.variables[Loop::kFirstState + i], next,
                                    problem_.analysis.is_whole(loop_.next[i]));
    faults_.push_back(both(goes_on, negation(valid)));
    // A variable for each state keeps the terms of a step from growing with the depth.
    const z3::expr state = next.value.is_numeral() ? next.value : encoding.fresh_real();
    encoding.constraints.push_back(state == next.value);
    samples_[Loop::kFirstState + i] = Term(state);
  }
}

}  // namespace forestl::control::proof

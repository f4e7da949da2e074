#include "runtime/control/synthesis/trials.hpp"
#include "runtime/control/finite.hpp"

#include <algorithm>
#include <cmath>

#include "runtime/control/assess.hpp"
#include "runtime/control/synthesis/tuning.hpp"

namespace forestl::control {
namespace {

/// Of the difference between two counts of violations, which come in clumps, a clump to a trace.
double standard_error(const Sample& one, const Sample& other) {
  const auto clumps = std::max<std::int64_t>(one.violating_traces + other.violating_traces, 1);
  return static_cast<double>(one.violations + other.violations) / std::sqrt(clumps);
}

/// Where a violation ends its trace, two poor controllers may both have one in every trace. The
/// better one then puts it off for longer.
ControllerTrials::Violations compare_rates(const Sample& ours, const Sample& theirs) {
  using enum ControllerTrials::Violations;
  if (ours.steps == theirs.steps) return Same;
  const double stretch = static_cast<double>(ours.steps) / static_cast<double>(theirs.steps);
  const double excess =
      static_cast<double>(ours.violations) - static_cast<double>(theirs.violations) * stretch;
  const double error = standard_error(ours, theirs) * std::sqrt(stretch);
  if (std::abs(excess) <= 3 * error) return Same;
  return excess < 0 ? Fewer : More;
}

}  // namespace

ControllerTrials::ControllerTrials(Context& context, const Problem& problem, std::size_t round)
    : context_(context),
      problem_(problem),
      seed_(derive_seed(problem.seed, "round", round)),
      sizes_{problem.traces} {
  for (std::int64_t left = problem.max_traces - problem.traces; left > 0; left -= sizes_.back()) {
    sizes_.push_back(std::min(left, kTuning.batch_growth * problem.traces));
  }
}

simulation::Experiment ControllerTrials::experiment(const ir::Controller& controller,
                                                    std::size_t batch) const {
  return {problem_.system, problem_.policy, &controller,
          sizes_[batch],   problem_.steps,  derive_seed(seed_, "batch", batch)};
}

Sample ControllerTrials::through(const CauseList& causes, std::size_t batch) {
  FORESTL_ASSERT(batch < batches());
  std::vector<Sample>& sums = samples_[causes];
  while (sums.size() <= batch) {
    const ir::Controller controller = problem_.controller(context_.graph, causes);
    const Assessment part = measure(context_, experiment(controller, sums.size()), problem_.label);
    Sample sum = sums.empty() ? Sample{} : sums.back();
    sum.traces += part.traces;
    sum.steps += part.total_steps;
    sum.violations += part.violations - part.first_step_violations;
    sum.violating_traces += part.violating_traces;
    const auto in_full_traces = [&](std::int64_t steps) {
      return static_cast<double>(steps) / static_cast<double>(part.steps);
    };
    sum.freedom +=
        (part.freedom - sum.freedom) * in_full_traces(part.total_steps) / in_full_traces(sum.steps);
    sums.push_back(sum);
  }
  return sums[batch];
}

bool ControllerTrials::was_clean(const CauseList& causes, std::size_t batch) const {
  const auto known = samples_.find(causes);
  if (known == samples_.end() || batch >= known->second.size()) return false;
  return known->second[batch].violations == (batch == 0 ? 0 : known->second[batch - 1].violations);
}

const Verification* ControllerTrials::proof(const CauseList& causes) {
  if (const auto known = proofs_.find(causes); known != proofs_.end()) return &known->second;
  if (!verifiable_ || problem_.target > 0) return nullptr;
  try {
    Verification result = verify(context_, problem_.system, problem_.label,
                                 problem_.controller(context_.graph, causes), problem_.policy,
                                 {.max_states = kTuning.proof_states, .effort = 0});
    // A violation at step 0 hides all that a controller could prevent.
    verifiable_ = result.safe() || (result.counterexample && result.counterexample->rows() > 1);
    if (verifiable_) return &(proofs_[causes] = std::move(result));
  } catch (const Unverifiable&) {
    verifiable_ = false;
  }
  return nullptr;
}

bool ControllerTrials::is_proved(const CauseList& causes) const {
  const auto known = proofs_.find(causes);
  return known != proofs_.end() && known->second.safe();
}

const data::Dataset* ControllerTrials::counterexample(const CauseList& causes) const {
  const auto known = proofs_.find(causes);
  return known == proofs_.end() || known->second.safe() ? nullptr : &*known->second.counterexample;
}

bool ControllerTrials::is_enough(std::int64_t violations, std::int64_t traces) const {
  return violations * traces >= kTuning.enough_in_first_batch * problem_.traces;
}

bool ControllerTrials::meets_target(const Sample& sample) const {
  return static_cast<double>(sample.violations) <=
         problem_.target * static_cast<double>(sample.steps - sample.traces);
}

double ControllerTrials::freedom(const CauseList& causes) {
  return through(causes, std::min(kTuning.short_run, batches() - 1)).freedom;
}

Sample ControllerTrials::survey(const CauseList& causes) {
  Sample sample;
  for (std::size_t batch = 0; batch < batches(); ++batch) {
    sample = through(causes, batch);
    if (is_enough(std::min(sample.violations, sample.violating_traces), sample.traces)) break;
    if (sample.violations > 0 || batch != std::min(kTuning.short_run, batches() - 1)) continue;
    if (proof(causes) != nullptr) break;
  }
  if (const data::Dataset* trace = counterexample(causes)) {
    sample.violations += 1;
    sample.steps += static_cast<std::int64_t>(trace->rows());
    sample.only_refuted = true;
  }
  return sample;
}

ControllerTrials::Violations ControllerTrials::compare(const CauseList& candidate,
                                                       const CauseList& reference, Effort effort) {
  if (effort != Effort::Glance && is_proved(reference)) {
    if (through(candidate, 0).violations > 0) return Violations::More;
    const Verification* result = proof(candidate);
    if (result != nullptr) return result->safe() ? Violations::Same : Violations::More;
  }
  const std::size_t most = effort == Effort::Glance  ? 1
                           : effort == Effort::Brief ? std::min(kTuning.brief_batches, batches())
                                                     : batches();
  for (std::size_t batch = 0;; ++batch) {
    const Sample theirs = through(reference, batch);
    const Sample ours = through(candidate, batch);
    const bool is_last = batch + 1 == most || theirs.violating_traces >= kTuning.plenty;
    if (meets_target(theirs)) {
      if (!meets_target(ours)) return Violations::More;
    } else {
      const auto excess = static_cast<double>(ours.violations - theirs.violations);
      const double error = standard_error(ours, theirs);
      if (excess < -3 * error || (is_last && meets_target(ours))) return Violations::Fewer;
      if (excess > (is_last ? 0.5 : 3) * error) return Violations::More;
      if (is_last) return compare_rates(ours, theirs);
    }
    if (is_last) return Violations::Same;
  }
}

}  // namespace forestl::control

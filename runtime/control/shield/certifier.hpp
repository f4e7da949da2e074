#pragma once

#include <cstdint>
#include <map>

#include "runtime/control/budget.hpp"
#include "runtime/control/shield/effort.hpp"
#include "runtime/control/shield/rule.hpp"
#include "runtime/control/verify.hpp"

namespace forestl::control {

/// How a controller does on the real system, under agents that do not try to break it.
struct Conduct {
  std::int64_t violations = 0;  ///< From step 1 on, under a random agent or the policy.
  std::int64_t steps = 0;
  double freedom = 0;       ///< As `assess` has it.
  bool is_refuted = false;  ///< Whether a trace that started well had a violation.

  std::int64_t traces = 0;

  double rate() const { return static_cast<double>(violations) / static_cast<double>(steps); }
};

/// Judges causes as the very controller that the user gets, whoever proposed them. Each answer
/// depends on the causes alone, so a run that goes on from a checkpoint gets the same. But a solver
/// that could not see a few steps ahead is not asked again.
class Certifier {
 public:
  Certifier(Context& context, const Problem& problem, Budget& budget, bool proves = true);

  /// These two pass over the runs that start with a violation, which no controller can help. A
  /// proof over the real numbers stands only if a short attack, in doubles, finds nothing.
  const Verification& prove(const CauseList& causes);
  /// A proof, or else an attack.
  const Verification& certify(const CauseList& causes);
  /// The verdict on all runs. If it `is_hurried`, what is known by now, or else a short attack.
  Verification conclude(const CauseList& causes, bool is_hurried);
  /// The verdict of a sample that is known to have a violation, which rare noise may keep from an
  /// attack.
  Verification refuted_by(simulation::Experiment sample);
  /// Whether `certify` has refuted them by now.
  bool knows_counterexample(const CauseList& causes) const;

  const Conduct& conduct(const CauseList& causes);
  const Conduct* known_conduct(const CauseList& causes) const;
  /// Freedom under random and eager agents, less a price for each cause.
  double merit(const CauseList& causes);
  /// The merit that others need to be better than `causes`, which suffice.
  double bar(const CauseList& causes);
  /// Whether `causes` do all that was asked: they meet the `target`, or are unbroken.
  bool suffices(const CauseList& causes);
  /// Safety comes first, then fewer violations, and then merit, to which a proof adds.
  bool is_better(const CauseList& causes, const CauseList& others);

 private:
  ir::NodeId avoidable() const;
  Verification prove_for(const CauseList& causes, ir::NodeId label);
  simulation::Experiment usual_sample(const ir::Controller& controller, std::int64_t traces) const;
  Verification attack(const CauseList& causes, Verification unproved, Budget& budget,
                      std::int64_t steps);

  Context& context_;
  const Problem& problem_;
  Budget& budget_;
  bool proves_;
  bool is_past_solver_ = false;
  Effort effort_;
  std::map<CauseList, Verification> bad_starts_;
  std::map<CauseList, Verification> proofs_;
  std::map<CauseList, Verification> verdicts_;
  std::map<CauseList, Conduct> conducts_;
  std::map<CauseList, double> merits_;
};

}  // namespace forestl::control

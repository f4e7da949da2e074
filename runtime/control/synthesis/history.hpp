#pragma once

#include <span>
#include <vector>

#include "runtime/control/refinement.hpp"
#include "runtime/control/synthesis/trials.hpp"

namespace forestl::control {

/// Where a synthesis stands, read from its finished rounds alone, so that a checkpoint restores it.
/// An attempt is the rounds since the last restart or choice.
class History {
 public:
  History(std::span<const Round> rounds, double target) : rounds_(rounds), target_(target) {}

  std::int64_t rounds() const { return std::ssize(rounds_); }
  std::int64_t attempts() const;
  std::int64_t in_attempt(Round::Action action) const;
  bool has_just(Round::Action action) const;
  bool has_chosen() const;

  CauseList causes() const { return causes_before(rounds_.size()); }
  /// The results of earlier attempts that met the target, until one is chosen.
  std::vector<CauseList> put_aside() const;
  /// What a retreat may go back to: the ends of earlier attempts, and the present run of added
  /// causes with the controller that was relaxed before it.
  std::vector<CauseList> fallbacks() const;
  /// Of this attempt's controllers that met the target.
  double most_freedom() const;

  /// Whether several rounds of added causes, up to `now`, have brought no clear drop in violations.
  bool has_stalled(const Sample& now) const;
  /// Whether relaxing let violations in that only a retreat could mend.
  bool has_regretted_relaxing() const;

 private:
  CauseList causes_before(std::size_t round) const;
  std::span<const Round> attempt() const;
  std::span<const Round> growth() const;

  std::span<const Round> rounds_;
  double target_;
};

}  // namespace forestl::control

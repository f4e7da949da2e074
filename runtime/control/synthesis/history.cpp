#include "runtime/control/synthesis/history.hpp"

#include <algorithm>

#include "runtime/control/rounds.hpp"
#include "runtime/control/synthesis/tuning.hpp"

namespace forestl::control {
namespace {

using Action = Round::Action;

double rate(const Round& round) {
  return static_cast<double>(round.violations) / static_cast<double>(round.steps);
}

double lowest_rate(std::span<const Round> rounds) {
  return rate(*std::ranges::min_element(rounds, {}, rate));
}

template <class Belongs>
std::span<const Round> last_run(std::span<const Round> rounds, Belongs belongs) {
  std::size_t first = rounds.size();
  while (first > 0 && belongs(rounds[first - 1].action)) --first;
  return rounds.subspan(first);
}

}  // namespace

std::span<const Round> History::attempt() const {
  return last_run(
      rounds_, [](Action action) { return action != Action::Restart && action != Action::Choose; });
}

std::span<const Round> History::growth() const {
  return last_run(rounds_, [](Action action) { return action == Action::Add; });
}

CauseList History::causes_before(std::size_t round) const {
  return formulas_of(causes_after(rounds_.first(round)));
}

std::int64_t History::attempts() const {
  return 1 + std::ranges::count(rounds_, Action::Restart, &Round::action);
}

std::int64_t History::in_attempt(Action action) const {
  return std::ranges::count(attempt(), action, &Round::action);
}

bool History::has_just(Action action) const {
  return !rounds_.empty() && rounds_.back().action == action;
}

bool History::has_chosen() const {
  return std::ranges::count(rounds_, Action::Choose, &Round::action) > 0;
}

std::vector<CauseList> History::put_aside() const {
  std::vector<CauseList> results;
  if (has_chosen()) return results;
  for (std::size_t i = 0; i < rounds_.size(); ++i) {
    if (rounds_[i].action == Action::Restart && rate(rounds_[i]) <= target_) {
      results.push_back(causes_before(i));
    }
  }
  return results;
}

std::vector<CauseList> History::fallbacks() const {
  std::size_t round = rounds_.size() - growth().size();
  if (round > 0 && rounds_[round - 1].action == Action::Relax) --round;
  std::vector<CauseList> controllers;
  for (std::size_t i = 0; i < round; ++i) {
    if (rounds_[i].action == Action::Restart) controllers.push_back(causes_before(i));
  }
  for (; round <= rounds_.size(); ++round) controllers.push_back(causes_before(round));
  return controllers;
}

double History::most_freedom() const {
  double most = 0;
  for (const Round& round : attempt()) {
    if (rate(round) <= target_) most = std::max(most, round.freedom.value_or(0));
  }
  return most;
}

bool History::has_stalled(const Sample& now) const {
  const std::span<const Round> rounds = growth();
  // Counterexamples come one at a time, so their count says nothing of progress.
  if (rounds.size() < kTuning.patience || now.only_refuted) return false;
  const double lately = std::min(rate({.violations = now.violations, .steps = now.steps}),
                                 lowest_rate(rounds.last(kTuning.patience - 1)));
  return lately >
         kTuning.clear_drop * lowest_rate(rounds.first(rounds.size() - kTuning.patience + 1));
}

bool History::has_regretted_relaxing() const {
  const std::span<const Round> rounds = attempt();
  const auto retreat = std::ranges::find(rounds, Action::Retreat, &Round::action);
  return retreat != rounds.end() &&
         std::ranges::find(rounds, Action::Relax, &Round::action) < retreat;
}

}  // namespace forestl::control

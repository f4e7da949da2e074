#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <span>
#include <vector>

#include "runtime/control/attack/attack.hpp"
#include "runtime/control/shield/sample.hpp"

namespace forestl::control {

/// What a shield is asked to withstand. Each is tried where the one before it cannot be had.
enum class Goal : std::uint8_t {
  AnyNoise,       ///< No violation, under any agent and any noise.
  NaturalNoise,   ///< None under any agent, with noise as it comes.
  FewViolations,  ///< As few as can be, under a random agent or the policy.
};

/// The same runs for all candidates that are compared: some under a random agent, some
/// under hostile ones, and then the counterexamples.
struct Suite {
  std::vector<Run> runs;

  std::size_t first_hostile = 0;
  std::size_t first_counterexample = 0;
};

struct Score {
  double freedom = 0;  ///< For each control.
  double failure = 0;  ///< What its failures cost it; 0 only if there are none.
  double merit = 0;    ///< Freedom, less that and the price of its size.
};

/// The last steps of a run that failed, at the site that is most likely to blame.
struct Failure {
  std::size_t family = 0;
  std::vector<Point> points;
  bool is_dead_end = false;
};

/// Where a shield lets the plant go.
struct Survey {
  std::vector<Sample> samples;  ///< For each family.
  std::vector<Failure> failures;
};

/// Scores shields in closed loop, and keeps the counterexamples that they are tried on.
class Trials {
 public:
  /// `runner` runs the `Layout::loop`.
  Trials(const Layout& layout, Runner& runner, Goal goal, std::uint64_t seed);

  const Layout& layout() const { return *layout_; }
  Runner& runner() const { return runner_; }
  Random& random() { return random_; }
  Goal goal() const { return goal_; }
  /// `usual`, a size of `Tuning`, as `traces` makes it.
  std::size_t scaled(std::size_t usual, std::size_t least) const;

  /// Where runs fail soon they are cheap, and a suite has more of them.
  void fit_suites_to(const Shield& shield);
  /// New runs, `size` times as many as the fewest.
  Suite suite(std::size_t size);
  std::vector<Score> score(std::span<const Shield> shields, const Suite& suite);
  Score score(const Shield& shield, const Suite& suite) { return score({&shield, 1}, suite)[0]; }
  /// Successive halving: the places of the best `count`, the best first.
  std::vector<std::size_t> race(std::span<const Shield> shields, std::size_t count);
  /// Whether `candidate` has more merit than chance explains.
  bool is_better(const Shield& candidate, const Shield& reference);

  Survey survey(const Shield& shield);

  /// What an attack of `steps` finds.
  std::vector<Counterexample> counterexamples_to(const Shield& shield, std::int64_t steps);
  /// Gives whether `shield` withstands an attack of `steps`, and otherwise keeps what broke it.
  bool withstands(const Shield& shield, std::int64_t steps);
  void keep(Run counterexample);
  /// For each of `candidates`, the share that it averts of the failures of `shield` on the
  /// counterexamples, if it takes over a few steps before them. Any change throws a long run off,
  /// so this tells the change that mends the fault.
  std::vector<double> averted(const Shield& shield, std::span<const Shield> candidates);
  /// Who found the last one, and when.
  const std::string& last_counterexample() const { return last_counterexample_; }

  /// A condition that lies on an exact border of the plant. Moving it mends nothing.
  void add_border(Inequality condition) { borders_.push_back(std::move(condition)); }
  void forget_borders() { borders_.clear(); }
  bool is_border(const Inequality& condition) const {
    return std::ranges::count(borders_, condition) > 0;
  }

  double urgency = 1;  ///< Times the usual price of a failure.

 private:
  RunOptions options() const;
  std::vector<lower::RuleTable> tables_of(std::span<const Shield> shields) const;
  Score score(const Shield& shield, const Suite& suite, std::span<const RunResult> results) const;
  Point point_at(const Family& family, const Site& site, const double* row) const;
  Failure blame(const RunResult& result, std::span<const Sample> samples);

  const Layout* layout_;
  Runner& runner_;
  Goal goal_;
  Random random_;
  std::int64_t length_;  ///< Of a run in a suite. It grows with the time that failures take.
  std::size_t crowd_ = 1;
  std::deque<Run> counterexamples_;
  std::vector<Axes> leads_;
  std::vector<Inequality> borders_;
  std::string last_counterexample_;
};

}  // namespace forestl::control

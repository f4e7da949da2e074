#include "runtime/control/attack/optimize.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <utility>

#include "runtime/control/attack/dependencies.hpp"
#include "runtime/control/attack/direction.hpp"

namespace forestl::control {
namespace {

using Loop = ir::TransitionSystem;
using Node = Archive::Node;

constexpr std::int64_t kLongestSequence = 16;
constexpr std::int64_t kFewestSequences = 16;
constexpr std::int64_t kMostSequences = 256;
/// So many steps are meant for each sequence of the population.
constexpr std::int64_t kStepsPerSequence = 20'000;
/// A sequence is given up after so many changes without a gain, and so many more for each step
/// and initial value.
constexpr std::int64_t kPatience = 12;
constexpr std::int64_t kPatiencePerStep = 6;
/// In spreads of a direction.
constexpr double kLeastGain = 0.003;

/// A direction, and the inputs that act on it, the nearest first.
struct Aim {
  Direction direction;
  double least_gain = 0;
  std::vector<std::size_t> places;          ///< In the script of each step.
  std::vector<std::size_t> initial_places;  ///< In that of a trace's first step.
};

/// What is known of one run of the population.
struct Sequence {
  struct Change {
    double* fraction;
    double before;
  };

  const Aim* aim = nullptr;
  const Node* origin = nullptr;
  std::vector<Change> changes;  ///< Those that are on trial.
  double height = -ir::kInfinity;
  double record = -ir::kInfinity;  ///< The height at the last gain that counted.
  std::int64_t idle = 0;

  /// The initial values that it may change.
  std::size_t starts() const { return origin == nullptr ? aim->initial_places.size() : 0; }
};

class Optimization {
 public:
  Optimization(Target& target, const Archive& archive, Random& random)
      : target_(target), loop_(target.runner.loop()), archive_(archive), random_(random) {
    find_aims();
  }

  std::vector<Counterexample> run(std::int64_t steps) {
    const auto count = static_cast<std::size_t>(
        std::clamp(steps / kStepsPerSequence, kFewestSequences, kMostSequences));
    std::vector<Sequence> sequences(count);
    std::vector<Run> runs(count);
    for (std::size_t i = 0; i < count; ++i) restart(sequences[i], runs[i]);
    std::vector<Counterexample> found;
    for (const std::int64_t end = target_.steps + steps; found.empty() && target_.steps < end;) {
      const std::vector<RunResult> results = target_.run(runs, true);
      for (std::size_t i = 0; i < count; ++i) {
        if (target_.fails(runs[i], results[i])) {
          found.push_back(
              {Archive::run_through(sequences[i].origin, runs[i].legs, results[i].steps),
               "the optimizer"});
        }
        judge(sequences[i], runs[i], results[i]);
        const std::size_t size = runs[i].legs.size() + sequences[i].starts();
        if (sequences[i].idle <= kPatience + kPatiencePerStep * static_cast<std::int64_t>(size)) {
          change(sequences[i], runs[i]);
        } else {
          restart(sequences[i], runs[i]);
        }
      }
    }
    return found;
  }

 private:
  void find_aims() {
    std::vector<Direction> directions = directions_of_label(target_.runner, archive_, random_);
    if (directions.empty()) directions = some_directions(target_.runner, archive_, random_);
    std::vector<bool> is_free(loop_.variables.size());
    for (const auto* some :
         {&loop_.initial, &loop_.early_noises, &loop_.proposals, &loop_.noises}) {
      for (const Loop::Choice& choice : *some) {
        const ir::Distribution::Kind kind = choice.values.kind;
        if (kind == ir::Distribution::Kind::Normal) {
          normals_.push_back(choice.variable);
        } else if (kind != ir::Distribution::Kind::Exactly) {
          is_free[choice.variable] = true;
        }
      }
    }
    const Dependencies dependencies(target_.runner.context().graph, loop_);
    for (Direction& direction : directions) {
      const double least_gain = kLeastGain * spread(direction, archive_, random_);
      Aim& aim = aims_.emplace_back(Aim{std::move(direction), least_gain});
      for (const std::size_t variable : dependencies.nearest_to(aim.direction.states)) {
        const bool is_state = variable < loop_.first_control;
        if (is_free[variable]) (is_state ? aim.initial_places : aim.places).push_back(variable);
        if (!is_state && variable < loop_.first_output)
          aim.places.push_back(lower::fraction_of_pick(loop_, variable));
      }
    }
  }

  std::size_t mostly_low(std::size_t count) {
    if (random_.chance(0.2)) return random_.below(count);
    return static_cast<std::size_t>(random_.length(static_cast<std::int64_t>(count)) - 1);
  }

  double some_end(double share_of_top = 0.5) {
    return random_.chance(share_of_top) ? lower::kTopFraction : 0;
  }

  /// The highest of a few nodes or of many, or else the start.
  const Node* some_origin(const Direction& direction) {
    const Node* best = nullptr;
    double height = -ir::kInfinity;
    for (std::int64_t count = random_.chance(0.5) ? 0 : random_.length(200); count > 0; --count) {
      const Node& node = random_.among(archive_.nodes());
      if (node.depth + 2 > target_.horizon || !(direction.height_of(node.snapshot) > height))
        continue;
      best = &node;
      height = direction.height_of(node.snapshot);
    }
    return best;
  }

  void restart(Sequence& sequence, Run& run) {
    const Aim& aim = random_.among(aims_);
    // Without inputs, nothing that follows a node can be changed.
    sequence = {.aim = &aim, .origin = aim.places.empty() ? nullptr : some_origin(aim.direction)};
    run = Archive::run_from(sequence.origin, {});
    // The last step only reads the label, in the state that the others have led to.
    const std::int64_t steps = std::min(random_.length(kLongestSequence) + 1,
                                        target_.horizon - Archive::depth_of(sequence.origin));
    // Chance tends to do its worst at one end.
    const double lean = random_.chance(0.7) ? some_end() : 0.5;
    while (std::ssize(run.legs) < steps) {
      std::vector<double> script(lower::count_fractions(loop_));
      for (std::size_t place = 0; place < script.size(); ++place)
        script[place] = some_end(place < loop_.variables.size() ? lean : 0.5);
      // A `normal` has no ends, so it is drawn once and never changed.
      for (const std::size_t place : normals_) script[place] = random_.normal();
      run.legs.push_back({{.has_natural_noise = false}, 1, std::move(script)});
    }
  }

  /// A change that does no harm is kept, as it may let the next one gain.
  static void judge(Sequence& sequence, Run& run, const RunResult& result) {
    if (sequence.record == -ir::kInfinity && sequence.changes.empty()) {
      // A new sequence ends just past its peak.
      const auto peak = std::ranges::max_element(result.snapshots, {},
                                                 std::cref(sequence.aim->direction.height_of));
      run.cut(peak - result.snapshots.begin() + 2);
    }
    const std::size_t judged = run.legs.size() - 2;
    const double height = judged < result.snapshots.size()
                              ? sequence.aim->direction.height_of(result.snapshots[judged])
                              : -ir::kInfinity;
    if (height >= sequence.height) {
      sequence.height = height;
    } else {
      for (const auto [fraction, before] : sequence.changes | std::views::reverse)
        *fraction = before;
    }
    sequence.changes.clear();
    ++sequence.idle;
    if (sequence.height > sequence.record + sequence.aim->least_gain) {
      sequence.record = sequence.height;
      sequence.idle = 0;
    }
  }

  void change(Sequence& sequence, Run& run) {
    const std::size_t steps = run.legs.size();
    const Aim& aim = *sequence.aim;
    const std::size_t starts = sequence.starts();
    for (std::int64_t count = random_.length(4); count > 0; --count) {
      const bool is_initial = random_.below(starts + steps) < starts;
      const std::vector<std::size_t>& places = is_initial ? aim.initial_places : aim.places;
      if (places.empty()) continue;
      const std::size_t place = places[mostly_low(places.size())];
      const std::size_t last = is_initial ? 0 : steps - 1 - mostly_low(steps);
      const std::size_t first = random_.chance(0.8) ? last : random_.below(last + 1);
      const double fraction = other_than(run.legs[last].script[place]);
      for (std::size_t step = first; step <= last; ++step) {
        double& held = run.legs[step].script[place];
        sequence.changes.push_back({&held, std::exchange(held, fraction)});
      }
    }
  }

  /// The worst case is mostly at an end, or just short of where a cause would hold.
  double other_than(double fraction) {
    if (random_.chance(0.6)) return fraction < 0.5 ? lower::kTopFraction : 0;
    const double size = random_.log_uniform(0.01, 1);
    const bool is_up = fraction == 0 || (fraction < lower::kTopFraction && random_.chance(0.5));
    return std::clamp(fraction + (is_up ? size : -size), 0.0, lower::kTopFraction);
  }

  Target& target_;
  const Loop& loop_;
  const Archive& archive_;
  Random& random_;
  std::vector<Aim> aims_;
  std::vector<std::size_t> normals_;
};

}  // namespace

std::vector<Counterexample> optimize(Target& target, const Archive& archive, Random& random,
                                     std::int64_t steps) {
  if (archive.nodes().empty() || target.horizon < 2 || target.runner.states() == 0) return {};
  return Optimization(target, archive, random).run(steps);
}

}  // namespace forestl::control

#include "runtime/control/attack/climb.hpp"

#include <algorithm>
#include <cmath>

namespace forestl::control {
namespace {

using Node = Archive::Node;

constexpr std::int64_t kMostLegsBack = 16;
constexpr std::int64_t kLongestLeg = 64;
constexpr std::size_t kMostInBatch = 256;
/// The climb starts afresh so often, with other sums and from other nodes.
constexpr std::int64_t kRestarts = 4;
constexpr std::size_t kSums = 6;
constexpr std::size_t kMostAxes = 32;

struct Direction {
  std::vector<std::pair<std::size_t, double>> weights;
  const Node* furthest = nullptr;
  double height = -ir::kInfinity;

  double height_of(const Snapshot& snapshot) const {
    double sum = 0;
    for (const auto& [state, weight] : weights)
      sum += weight * std::bit_cast<double>(snapshot[state]);
    return sum;
  }
};

class Climb {
 public:
  Climb(Target& target, Archive& archive, Random& random, std::int64_t steps)
      : target_(target),
        archive_(archive),
        random_(random),
        steps_(steps),
        batch_(std::clamp<std::size_t>(static_cast<std::size_t>(steps) / 8000, 8, kMostInBatch)) {}

  std::vector<Counterexample> run() {
    const std::int64_t first = target_.steps;
    if (archive_.nodes().empty() || target_.runner.states() == 0) return {};
    for (std::int64_t number = 1; number <= kRestarts && found_.empty(); ++number) {
      choose_directions(number == 1);
      while (found_.empty() && target_.steps - first < steps_ * number / kRestarts) improve();
    }
    return std::move(found_);
  }

 private:
  double spread(std::size_t state) {
    double sum = 0;
    for (int i = 0; i < 64; ++i) {
      const double one = random_.among(archive_.nodes()).state(state);
      sum += std::abs(one - random_.among(archive_.nodes()).state(state));
    }
    return sum > 0 && std::isfinite(sum) ? sum : 1;
  }

  void choose_directions(bool looks_at_all_nodes) {
    const std::size_t states = target_.runner.states();
    directions_.clear();
    for (std::size_t i = 0; i < std::min(states, kMostAxes); ++i) {
      const std::size_t state = states > kMostAxes ? random_.below(states) : i;
      for (const double sign : {1.0, -1.0}) directions_.push_back({{{state, sign}}});
    }
    for (std::size_t i = 0; i < kSums && states > 1; ++i) {
      Direction& direction = directions_.emplace_back();
      for (std::size_t terms = 2 + random_.below(2); terms > 0; --terms) {
        const std::size_t state = random_.below(states);
        const double weight = random_.normal();
        direction.weights.emplace_back(state, weight / spread(state));
      }
    }
    const std::size_t nodes = archive_.nodes().size();
    for (std::size_t i = 0; i < (looks_at_all_nodes ? nodes : 1 + nodes / 50); ++i) {
      const Node& node = looks_at_all_nodes ? archive_.nodes()[i] : random_.among(archive_.nodes());
      for (Direction& direction : directions_) {
        const double height = direction.height_of(node.snapshot);
        if (direction.furthest != nullptr && !(height > direction.height)) continue;
        direction.furthest = &node;
        direction.height = height;
      }
    }
  }

  Leg some_leg() {
    const std::int64_t steps = random_.length(kLongestLeg);
    return {hostile_agent(random_, target_.noise, steps), steps};
  }

  void mutate(std::vector<Leg>& legs) {
    Leg& first = legs.front();
    const Leg other = some_leg();
    switch (random_.below(6)) {
      case 0: first.steps += random_.length(first.steps); break;
      case 1: first.steps -= random_.length(first.steps); break;
      case 2: first.agent = other.agent; break;
      case 3: legs.insert(legs.begin() + static_cast<int>(random_.below(2)), other); break;
      case 4:
        first.steps =
            static_cast<std::int64_t>(random_.below(static_cast<std::size_t>(first.steps)));
        legs.insert(legs.begin() + 1, other);
        break;
      default:
        // The same controls under other noise.
        first.agent.chance = other.agent.chance;
        first.agent.has_natural_noise = other.agent.has_natural_noise;
    }
  }

  /// Moves `node` back to where the run branches off.
  Run branch(const Node*& node) {
    std::vector<Leg> legs;
    for (std::int64_t back = random_.length(kMostLegsBack + 1) - 1; back > 0 && node != nullptr;
         --back) {
      legs.insert(legs.begin(), node->leg);
      node = node->parent;
    }
    if (!legs.empty()) mutate(legs);
    // The peak may have moved, and it is only seen at the end of a leg.
    for (int i = 0; i < 2; ++i) legs.push_back(some_leg());
    Run run = Archive::run_from(node, std::move(legs));
    run.cut(target_.horizon - Archive::depth_of(node));
    return run;
  }

  void improve() {
    std::vector<Direction*> aims;
    std::vector<const Node*> parents;
    std::vector<Run> runs;
    while (runs.size() < batch_) {
      Direction& direction = random_.among(directions_);
      const Node* parent = direction.furthest;
      Run run = branch(parent);
      if (run.legs.empty()) continue;
      aims.push_back(&direction);
      parents.push_back(parent);
      runs.push_back(std::move(run));
    }
    std::vector<RunResult> results = target_.run(runs, true);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (target_.fails(runs[i], results[i])) {
        found_.push_back(
            {Archive::run_through(parents[i], runs[i].legs, results[i].steps), "the climber"});
      }
      keep_if_further(*aims[i], parents[i], runs[i], results[i].snapshots);
    }
  }

  void keep_if_further(Direction& aim, const Node* node, const Run& run,
                       std::span<Snapshot> snapshots) {
    const auto height_of = [&](const Snapshot& snapshot) { return aim.height_of(snapshot); };
    const auto peak = std::ranges::max_element(snapshots, {}, height_of);
    if (peak == snapshots.end() || !(height_of(*peak) > aim.height) || archive_.is_full()) return;
    aim.height = height_of(*peak);
    for (std::size_t leg = 0; &snapshots[leg] != &*peak; ++leg) {
      node = &archive_.add(node, run.legs[leg], std::move(snapshots[leg]));
    }
    const auto last = static_cast<std::size_t>(peak - snapshots.begin());
    aim.furthest = &archive_.add(node, run.legs[last], std::move(*peak));
  }

  Target& target_;
  Archive& archive_;
  Random& random_;
  std::int64_t steps_;
  std::size_t batch_;
  std::vector<Direction> directions_;
  std::vector<Counterexample> found_;
};

}  // namespace

std::vector<Counterexample> climb(Target& target, Archive& archive, Random& random,
                                  std::int64_t steps) {
  return Climb(target, archive, random, steps).run();
}

}  // namespace forestl::control

#include "runtime/control/attack/climb.hpp"

#include <algorithm>
#include "runtime/control/attack/direction.hpp"

namespace forestl::control {
namespace {

using Node = Archive::Node;

constexpr std::int64_t kMostLegsBack = 16;
constexpr std::int64_t kLongestLeg = 64;
constexpr std::size_t kMostInBatch = 256;
/// The climb starts afresh so often, with other sums and from other nodes.
constexpr std::int64_t kRestarts = 4;

/// How far the climb has come in a direction.
struct Aim {
  Direction direction;
  const Node* furthest = nullptr;
  double height = -ir::kInfinity;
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
  void choose_directions(bool looks_at_all_nodes) {
    aims_.clear();
    for (Direction& direction : some_directions(target_.runner, archive_, random_))
      aims_.push_back({std::move(direction)});
    for (Direction& direction : directions_of_label(target_.runner, archive_, random_)) {
      if (direction.states.size() > 1) aims_.push_back({std::move(direction)});
    }
    const std::size_t nodes = archive_.nodes().size();
    for (std::size_t i = 0; i < (looks_at_all_nodes ? nodes : 1 + nodes / 50); ++i) {
      const Node& node = looks_at_all_nodes ? archive_.nodes()[i] : random_.among(archive_.nodes());
      for (Aim& aim : aims_) {
        const double height = aim.direction.height_of(node.snapshot);
        if (aim.furthest != nullptr && !(height > aim.height)) continue;
        aim.furthest = &node;
        aim.height = height;
      }
    }
  }

  Leg some_leg() { return hostile_leg(random_, target_.noise, kLongestLeg); }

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
    std::vector<Aim*> aims;
    std::vector<const Node*> parents;
    std::vector<Run> runs;
    while (runs.size() < batch_) {
      Aim& aim = random_.among(aims_);
      const Node* parent = aim.furthest;
      Run run = branch(parent);
      if (run.legs.empty()) continue;
      aims.push_back(&aim);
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

  void keep_if_further(Aim& aim, const Node* node, const Run& run, std::span<Snapshot> snapshots) {
    const auto& height_of = aim.direction.height_of;
    const auto peak = std::ranges::max_element(snapshots, {}, std::cref(height_of));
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
  std::vector<Aim> aims_;
  std::vector<Counterexample> found_;
};

}  // namespace

std::vector<Counterexample> climb(Target& target, Archive& archive, Random& random,
                                  std::int64_t steps) {
  return Climb(target, archive, random, steps).run();
}

}  // namespace forestl::control

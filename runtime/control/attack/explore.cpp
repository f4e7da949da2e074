#include "runtime/control/attack/explore.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "compiler/ir/analysis.hpp"
#include "runtime/control/attack/direction.hpp"

namespace forestl::control {
namespace {

using Node = Archive::Node;

constexpr std::size_t kMostInBatch = 512;
constexpr std::size_t kLegsInRun = 3;
constexpr std::int64_t kFewestGrids = 6;
constexpr std::int64_t kStepsPerFineGrid = 100'000;
constexpr int kRivals = 24;

struct Style {
  std::int64_t longest_leg;
  double steps_per_cell;     ///< A grid has about one cell for so many steps that are spent on it.
  double share_of_frontier;  ///< Of the runs: those that go on from far out.
};
constexpr Style kCoarse{.longest_leg = 48, .steps_per_cell = 100, .share_of_frontier = 0};
constexpr Style kFine{.longest_leg = 4, .steps_per_cell = 100, .share_of_frontier = 0.7};

/// A state and some of those that drive it, as a fault needs them to go together.
std::vector<std::size_t> some_axes(const Target& target, Random& random) {
  const ir::TransitionSystem& loop = target.runner.loop();
  std::vector<std::size_t> axes(target.runner.states());
  std::iota(axes.begin(), axes.end(), 0);
  if (axes.size() <= kMostExploredStates) return axes;
  const std::size_t first = random.among(axes);
  const std::vector<std::string> read =
      ir::signal_names(target.runner.context().graph, loop.next[first]);
  std::vector<double> rank;
  for (const std::size_t axis : axes) {
    const std::string& name = loop.variables[ir::TransitionSystem::kFirstState + axis].name;
    const bool is_read = std::ranges::count(read, name) > 0;
    rank.push_back(axis == first ? -1 : random.uniform() + (is_read ? 0 : 0.8));
  }
  std::ranges::sort(axes, {}, [&](std::size_t axis) { return rank[axis]; });
  axes.resize(2 + random.below(kMostExploredStates - 1));
  return axes;
}

/// For each state, the sign of the way to the label; 0 if that lies both ways, or neither.
std::vector<int> leanings_of(const Runner& runner, const Archive& archive, Random& random) {
  std::vector<int> leanings(runner.states());
  for (const Direction& direction : directions_of_label(runner, archive, random)) {
    for (const std::size_t state : direction.states) {
      Snapshot moved = random.among(archive.nodes()).snapshot;
      const double before = direction.height_of(moved);
      moved[state] = std::bit_cast<std::uint64_t>(std::bit_cast<double>(moved[state]) + 1);
      leanings[state] += direction.height_of(moved) > before ? 1 : -1;
    }
  }
  for (int& leaning : leanings) leaning = std::clamp(leaning, -1, 1);
  return leanings;
}

class Grid {
 public:
  Grid(const Target& target, const Archive& archive, Random& random, double cells) {
    const std::vector<std::size_t> states = some_axes(target, random);
    const double along = std::pow(cells, 1 / std::max(1.0, static_cast<double>(states.size())));
    for (const std::size_t state : states) {
      double low = ir::kInfinity;
      double high = -ir::kInfinity;
      for (const Node& node : archive.nodes()) {
        low = std::min(low, node.state(state));
        high = std::max(high, node.state(state));
      }
      axes_.push_back({state, high > low ? along / (high - low) : 1, random.uniform()});
    }
  }

  /// Whether it is the first in its cell.
  bool claim(const Snapshot& snapshot) {
    std::uint64_t cell = 0;
    for (const auto& [state, scale, shift] : axes_) {
      const double place = std::floor(std::bit_cast<double>(snapshot[state]) * scale + shift);
      cell = std::rotl(cell ^ std::bit_cast<std::uint64_t>(place), 29) * 0x9E3779B97F4A7C15U;
    }
    return cells_.insert(cell).second;
  }

  /// The furthest of a few `nodes`, in a random direction that keeps to the `leanings`.
  const Node* far_out(const std::vector<const Node*>& nodes, std::span<const int> leanings,
                      Random& random) const {
    std::array<double, kMostExploredStates> weights{};
    for (std::size_t i = 0; i < axes_.size(); ++i) {
      const int leaning = leanings[axes_[i].state];
      weights.at(i) =
          axes_[i].scale * (leaning == 0 ? random.uniform(-1, 1) : leaning * random.uniform());
    }
    std::array<const Node*, kRivals> rivals{};
    for (const Node*& rival : rivals) rival = random.among(nodes);
    return std::ranges::max(rivals, {}, [&](const Node* node) {
      double height = 0;
      for (std::size_t i = 0; i < axes_.size(); ++i)
        height += weights.at(i) * node->state(axes_[i].state);
      return height;
    });
  }

 private:
  struct Axis {
    std::size_t state;
    double scale;
    double shift;
  };

  std::vector<Axis> axes_;
  std::unordered_set<std::uint64_t> cells_;
};

/// Fills one grid.
class Exploration {
 public:
  /// It starts from `known`, and adds what is new to `archive`, which may be the same.
  Exploration(Target& target, const Archive& known, Archive& archive, Random& random,
              const Style& style, std::int64_t steps)
      : target_(target),
        archive_(archive),
        random_(random),
        style_(style),
        end_(target.steps + steps),
        batch_(std::clamp<std::size_t>(static_cast<std::size_t>(steps) / 333, 8, kMostInBatch)),
        grid_(target, known, random,
              std::max(1.0, static_cast<double>(steps) / style.steps_per_cell *
                                random.log_uniform(0.2, 3))) {
    std::vector<const Node*> nodes;
    for (const Node& node : known.nodes()) nodes.push_back(&node);
    // The shortest way to a cell leaves the most of the horizon, and is the easiest to replay.
    std::ranges::stable_sort(nodes, {}, &Node::depth);
    for (const Node* node : nodes) {
      if (node->depth < target_.horizon && grid_.claim(node->snapshot)) kept_.push_back(node);
    }
  }

  /// `leanings` has, for each state, the sign of the way to the label, or else 0.
  std::vector<Counterexample> run(std::span<const int> leanings = {}) {
    while (found_.empty() && target_.steps < end_) expand(leanings);
    return std::move(found_);
  }

 private:
  const Node* some_parent(std::span<const int> leanings) {
    if (kept_.empty() || random_.chance(0.03)) return nullptr;
    if (random_.chance(style_.share_of_frontier)) return grid_.far_out(kept_, leanings, random_);
    if (random_.chance(0.5)) return random_.among(kept_);
    const auto newest = static_cast<std::size_t>(random_.length(std::ssize(kept_)));
    return kept_[kept_.size() - 1 - random_.below(std::min(newest + batch_ / 8, kept_.size()))];
  }

  void expand(std::span<const int> leanings) {
    std::vector<const Node*> parents;
    std::vector<Run> runs;
    while (runs.size() < batch_) {
      const Node* parent = parents.emplace_back(some_parent(leanings));
      Run& run = runs.emplace_back(Archive::run_from(parent, {}));
      while (run.legs.size() < kLegsInRun) run.legs.push_back(hostile_leg(random_, target_.noise, style_.longest_leg));
      run.cut(target_.horizon - Archive::depth_of(parent));
    }
    std::vector<RunResult> results = target_.run(runs, true);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (target_.fails(runs[i], results[i])) {
        found_.push_back(
            {Archive::run_through(parents[i], runs[i].legs, results[i].steps), "the explorer"});
      }
      keep_new_cells(parents[i], runs[i], results[i].snapshots);
    }
  }

  void keep_new_cells(const Node* node, const Run& run, std::span<Snapshot> snapshots) {
    std::size_t added = 0;
    for (std::size_t leg = 0; leg < snapshots.size(); ++leg) {
      if (archive_.is_full() || !grid_.claim(snapshots[leg])) continue;
      for (; added <= leg; ++added) {
        node = &archive_.add(node, run.legs[added], std::move(snapshots[added]));
      }
      if (Archive::depth_of(node) < target_.horizon) kept_.push_back(node);
    }
  }

  Target& target_;
  Archive& archive_;
  Random& random_;
  const Style& style_;
  std::int64_t end_;
  std::size_t batch_;
  Grid grid_;
  std::vector<const Node*> kept_;
  std::vector<Counterexample> found_;
};

}  // namespace

std::vector<Counterexample> explore(Target& target, Archive& archive, Random& random,
                                    std::int64_t steps) {
  std::vector<Counterexample> found;
  for (std::int64_t i = 0; i < kFewestGrids && found.empty(); ++i)
    found = Exploration(target, archive, archive, random, kCoarse, steps / kFewestGrids + 1).run();
  return found;
}

std::vector<Counterexample> explore_frontier(Target& target, const Archive& archive, Random& random,
                                             std::int64_t steps) {
  if (archive.nodes().empty()) return {};
  const std::vector<int> leanings = leanings_of(target.runner, archive, random);
  const std::int64_t grids = std::max(steps / kStepsPerFineGrid, kFewestGrids);
  std::vector<Counterexample> found;
  for (std::int64_t i = 0; i < grids && found.empty(); ++i) {
    // Its many nodes would soon fill a shared archive.
    Archive own;
    found = Exploration(target, archive, own, random, kFine, steps / grids + 1).run(leanings);
  }
  return found;
}

}  // namespace forestl::control

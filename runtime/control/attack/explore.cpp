#include "runtime/control/attack/explore.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <unordered_set>

#include "compiler/ir/analysis.hpp"

namespace forestl::control {
namespace {

using Node = Archive::Node;

constexpr std::size_t kMostAxes = 4;
constexpr std::size_t kMostInBatch = 512;
constexpr std::int64_t kLongestLeg = 48;
constexpr std::size_t kLegsInRun = 3;
constexpr std::int64_t kGrids = 6;
/// A grid has about one cell for so many steps that are spent on it.
constexpr double kStepsPerCell = 100;

/// A state and some of those that drive it, as a fault needs them to go together.
std::vector<std::size_t> some_axes(const Target& target, Random& random) {
  const ir::TransitionSystem& loop = target.runner.loop();
  std::vector<std::size_t> axes(target.runner.states());
  std::iota(axes.begin(), axes.end(), 0);
  if (axes.size() <= kMostAxes) return axes;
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
  axes.resize(2 + random.below(kMostAxes - 1));
  return axes;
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

 private:
  struct Axis {
    std::size_t state;
    double scale;
    double shift;
  };

  std::vector<Axis> axes_;
  std::unordered_set<std::uint64_t> cells_;
};

class Exploration {
 public:
  Exploration(Target& target, Archive& archive, Random& random, std::int64_t steps)
      : target_(target),
        archive_(archive),
        random_(random),
        steps_(steps),
        batch_(std::clamp<std::size_t>(static_cast<std::size_t>(steps) / 2000, 8, kMostInBatch)) {}

  std::vector<Counterexample> run() {
    const std::int64_t first = target_.steps;
    for (std::int64_t number = 1; number <= kGrids && found_.empty(); ++number) {
      const double cells = static_cast<double>(steps_) / kGrids / kStepsPerCell;
      Grid grid(target_, archive_, random_, std::max(1.0, cells * random_.log_uniform(0.2, 3)));
      std::vector<const Node*> nodes;
      for (const Node& node : archive_.nodes()) nodes.push_back(&node);
      // The shortest way to a cell leaves the most of the horizon, and is the easiest to replay.
      std::ranges::stable_sort(nodes, {}, &Node::depth);
      kept_.clear();
      for (const Node* node : nodes) {
        if (node->depth < target_.horizon && grid.claim(node->snapshot)) kept_.push_back(node);
      }
      while (found_.empty() && target_.steps - first < steps_ * number / kGrids) expand(grid);
    }
    return std::move(found_);
  }

 private:
  const Node* some_parent() {
    if (kept_.empty() || random_.chance(0.03)) return nullptr;
    if (random_.chance(0.5)) return random_.among(kept_);
    const auto newest = static_cast<std::size_t>(random_.length(std::ssize(kept_)));
    return kept_[kept_.size() - 1 - random_.below(std::min(newest + batch_ / 8, kept_.size()))];
  }

  void expand(Grid& grid) {
    std::vector<const Node*> parents;
    std::vector<Run> runs;
    while (runs.size() < batch_) {
      const Node* parent = parents.emplace_back(some_parent());
      Run& run = runs.emplace_back(Archive::run_from(parent, {}));
      while (run.legs.size() < kLegsInRun) {
        const std::int64_t steps = random_.length(kLongestLeg);
        run.legs.push_back({hostile_agent(random_, target_.noise, steps), steps});
      }
      run.cut(target_.horizon - Archive::depth_of(parent));
    }
    std::vector<RunResult> results = target_.run(runs, true);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (target_.fails(runs[i], results[i])) {
        found_.push_back(
            {Archive::run_through(parents[i], runs[i].legs, results[i].steps), "the explorer"});
      }
      keep_new_cells(grid, parents[i], runs[i], results[i].snapshots);
    }
  }

  void keep_new_cells(Grid& grid, const Node* node, const Run& run, std::span<Snapshot> snapshots) {
    std::size_t added = 0;
    for (std::size_t leg = 0; leg < snapshots.size(); ++leg) {
      if (archive_.is_full() || !grid.claim(snapshots[leg])) continue;
      for (; added <= leg; ++added) {
        node = &archive_.add(node, run.legs[added], std::move(snapshots[added]));
      }
      if (Archive::depth_of(node) < target_.horizon) kept_.push_back(node);
    }
  }

  Target& target_;
  Archive& archive_;
  Random& random_;
  std::int64_t steps_;
  std::size_t batch_;
  std::vector<const Node*> kept_;
  std::vector<Counterexample> found_;
};

}  // namespace

std::vector<Counterexample> explore(Target& target, Archive& archive, Random& random,
                                    std::int64_t steps) {
  return Exploration(target, archive, random, steps).run();
}

}  // namespace forestl::control

#include "runtime/control/attack/explore.hpp"

#include <algorithm>
#include <iterator>

#include "runtime/control/attack/direction.hpp"
#include "runtime/control/attack/grid.hpp"

namespace forestl::control {
namespace {

using Node = Archive::Node;

constexpr std::size_t kMostInBatch = 512;
constexpr std::size_t kLegsInRun = 3;
/// A grid has about one cell, and a batch one run, for so many steps that are spent on the grid.
constexpr double kStepsPerCell = 100;
constexpr std::size_t kStepsPerRunInBatch = 333;
constexpr std::int64_t kCoarseGrids = 6;
constexpr std::int64_t kStepsPerFineGrid = 100'000;
/// These run at once. The number is fixed, so that no result depends on that of the threads.
constexpr std::int64_t kGridsInWave = 6;
constexpr double kShareOfLeads = 0.5;

struct Style {
  std::int64_t longest_leg;
  double share_of_frontier;  ///< Of the runs: those that go on from far out.
};
constexpr Style kCoarse{.longest_leg = 48, .share_of_frontier = 0};
constexpr Style kFine{.longest_leg = 4, .share_of_frontier = 0.7};

std::size_t batch_for(std::int64_t steps) {
  return std::clamp<std::size_t>(static_cast<std::size_t>(steps) / kStepsPerRunInBatch, 8,
                                 kMostInBatch);
}

/// The most by which the last batch can pass `steps`.
std::int64_t overrun(const Style& style, std::int64_t steps) {
  return static_cast<std::int64_t>(batch_for(steps) * kLegsInRun) * style.longest_leg;
}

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
        batch_(batch_for(steps)),
        axes_(!target.leads.empty() && random.chance(kShareOfLeads)
                  ? random.among(target.leads)
                  : Grid::some_axes(target.runner, random)),
        grid_(axes_, known, random,
              std::max(1.0,
                       static_cast<double>(steps) / kStepsPerCell * random.log_uniform(0.2, 3))) {
    std::vector<const Node*> nodes;
    for (const Node& node : known.nodes()) nodes.push_back(&node);
    // The shortest way to a cell leaves the most of the horizon, and is the easiest to replay.
    std::ranges::stable_sort(nodes, {}, &Node::depth);
    for (const Node* node : nodes) {
      if (node->depth < target_.horizon && grid_.claim(node->snapshot)) grid_.keep(*node);
    }
  }

  /// `leanings` has, for each state, the sign of the way to the label, or else 0.
  std::vector<Counterexample> run(std::span<const int> leanings = {}) {
    while (found_.empty() && target_.steps < end_) expand(leanings);
    return std::move(found_);
  }

 private:
  const Node* some_parent(std::span<const int> leanings) {
    const std::size_t kept = grid_.kept();
    if (kept == 0 || random_.chance(0.03)) return nullptr;
    if (random_.chance(style_.share_of_frontier)) return grid_.far_out(leanings, random_);
    if (random_.chance(0.5)) return grid_.node(random_.below(kept));
    const auto newest = static_cast<std::size_t>(random_.length(static_cast<std::int64_t>(kept)));
    return grid_.node(kept - 1 - random_.below(std::min(newest + batch_ / 8, kept)));
  }

  void expand(std::span<const int> leanings) {
    std::vector<const Node*> parents;
    std::vector<Run> runs;
    while (runs.size() < batch_) {
      const Node* parent = parents.emplace_back(some_parent(leanings));
      Run& run = runs.emplace_back(Archive::run_from(parent, {}));
      run.legs.reserve(kLegsInRun);
      while (run.legs.size() < kLegsInRun)
        run.legs.push_back(hostile_leg(random_, target_.noise, style_.longest_leg));
      run.cut(target_.horizon - Archive::depth_of(parent));
    }
    std::vector<RunResult> results = target_.run(runs, true);
    for (std::size_t i = 0; i < runs.size(); ++i) {
      if (target_.fails(runs[i], results[i])) {
        found_.push_back({Archive::run_through(parents[i], runs[i].legs, results[i].steps),
                          "the explorer", axes_});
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
      if (Archive::depth_of(node) < target_.horizon) grid_.keep(*node);
    }
  }

  Target& target_;
  Archive& archive_;
  Random& random_;
  const Style& style_;
  std::int64_t end_;
  std::size_t batch_;
  Axes axes_;
  Grid grid_;
  std::vector<Counterexample> found_;
};

}  // namespace

std::vector<Counterexample> explore(Target& target, Archive& archive, Random& random,
                                    std::int64_t steps) {
  std::vector<Counterexample> found;
  for (std::int64_t i = 0; i < kCoarseGrids && found.empty(); ++i)
    found = Exploration(target, archive, archive, random, kCoarse, steps / kCoarseGrids + 1).run();
  return found;
}

std::vector<Counterexample> explore_frontier(Target& target, const Archive& archive, Random& random,
                                             std::int64_t steps) {
  if (archive.nodes().empty()) return {};
  const std::vector<int> leanings = leanings_of(target.runner, archive, random);
  const std::int64_t waves = std::max<std::int64_t>(steps / kStepsPerFineGrid / kGridsInWave, 1);
  const std::int64_t of_grid = steps / waves / kGridsInWave + 1;
  Budget& budget = target.runner.budget();
  std::vector<Counterexample> found;
  for (std::int64_t wave = 0; wave < waves && found.empty(); ++wave) {
    budget.check(kGridsInWave * (of_grid + overrun(kFine, of_grid)));
    std::vector<Target> copies(kGridsInWave, target);
    std::vector<std::vector<Counterexample>> results(kGridsInWave);
    const std::uint64_t seed = random.bits();
    target.runner.share_out(kGridsInWave, [&](std::size_t i, int worker) {
      copies[i].worker = worker;
      Random own_random(seed + i);
      // Its many nodes would soon fill a shared archive.
      Archive own;
      results[i] = Exploration(copies[i], archive, own, own_random, kFine, of_grid).run(leanings);
    });
    const std::int64_t before = target.steps;
    for (const Target& copy : copies) target.steps += copy.steps - before;
    budget.spend(target.steps - before, target.runner.loop().is_outside);
    for (std::vector<Counterexample>& some : results)
      std::ranges::move(some, std::back_inserter(found));
  }
  return found;
}

}  // namespace forestl::control

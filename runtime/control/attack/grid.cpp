#include "runtime/control/attack/grid.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "compiler/ir/analysis.hpp"

namespace forestl::control {
namespace {

constexpr int kRivals = 24;

}  // namespace

Axes Grid::some_axes(const Runner& runner, Random& random) {
  const ir::TransitionSystem& loop = runner.loop();
  Axes axes(runner.states());
  std::iota(axes.begin(), axes.end(), 0);
  if (axes.size() <= kMostAxes) return axes;
  const std::size_t first = random.among(axes);
  const std::vector<std::string> read = ir::signal_names(runner.context().graph, loop.next[first]);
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

Grid::Grid(const Axes& states, const Archive& archive, Random& random, double cells) {
  const double along = std::pow(cells, 1 / std::max(1.0, static_cast<double>(states.size())));
  for (const std::size_t state : states) {
    double low = ir::kInfinity;
    double high = -ir::kInfinity;
    for (const Archive::Node& node : archive.nodes()) {
      low = std::min(low, node.state(state));
      high = std::max(high, node.state(state));
    }
    axes_.push_back({state, high > low ? along / (high - low) : 1, random.uniform()});
  }
}

Grid::Position Grid::position_of(const Snapshot& snapshot) const {
  Position position{};
  std::ranges::transform(axes_, position.begin(), [&](const Axis& axis) {
    return std::bit_cast<double>(snapshot[axis.state]) * axis.scale + axis.shift;
  });
  return position;
}

bool Grid::claim(const Snapshot& snapshot) {
  std::uint64_t cell = 0;
  for (const double place : position_of(snapshot)) {
    cell =
        std::rotl(cell ^ std::bit_cast<std::uint64_t>(std::floor(place)), 29) * 0x9E3779B97F4A7C15U;
  }
  return cells_.insert(cell).second;
}

void Grid::keep(const Archive::Node& node) {
  kept_.push_back({&node, position_of(node.snapshot)});
}

const Archive::Node* Grid::far_out(std::span<const int> leanings, Random& random) const {
  Position weights{};
  std::ranges::transform(axes_, weights.begin(), [&](const Axis& axis) {
    const int leaning = leanings[axis.state];
    return leaning == 0 ? random.uniform(-1, 1) : leaning * random.uniform();
  });
  const Archive::Node* furthest = nullptr;
  double most = 0;
  for (int i = 0; i < kRivals; ++i) {
    const auto& [node, position] = random.among(kept_);
    const double height = std::inner_product(weights.begin(), weights.end(), position.begin(), 0.0);
    if (furthest != nullptr && !(height > most)) continue;
    furthest = node;
    most = height;
  }
  return furthest;
}

}  // namespace forestl::control

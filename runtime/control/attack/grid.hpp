#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <unordered_set>
#include <vector>

#include "runtime/control/attack/archive.hpp"
#include "runtime/control/attack/target.hpp"

namespace forestl::control {

/// Cells over a few states of a loop, and a node for each cell that has been reached.
class Grid {
 public:
  static constexpr std::size_t kMostAxes = 4;

  /// A state and some of those that drive it, as a fault needs them to go together.
  static Axes some_axes(const Runner& runner, Random& random);

  /// About so many `cells` cover what `archive` has. Their borders are random.
  Grid(const Axes& states, const Archive& archive, Random& random, double cells);

  /// Whether it is the first in its cell.
  bool claim(const Snapshot& snapshot);
  void keep(const Archive::Node& node);

  std::size_t kept() const { return kept_.size(); }
  /// The oldest has number 0.
  const Archive::Node* node(std::size_t number) const { return kept_[number].node; }
  /// The furthest of a few nodes in a random direction. It keeps to `leanings`, which has a sign
  /// for each state, or 0 where either will do.
  const Archive::Node* far_out(std::span<const int> leanings, Random& random) const;

 private:
  using Position = std::array<double, kMostAxes>;

  struct Axis {
    std::size_t state;
    double scale;
    double shift;
  };

  struct Kept {
    const Archive::Node* node;
    Position position;
  };

  Position position_of(const Snapshot& snapshot) const;

  std::vector<Axis> axes_;
  std::unordered_set<std::uint64_t> cells_;
  std::vector<Kept> kept_;
};

}  // namespace forestl::control

#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "runtime/control/shield/game/choice_space.hpp"

namespace forestl::control {

/// A k-d tree of choices. A query opens only the boxes that the border of its region cuts.
class ChoiceTree {
 public:
  ChoiceTree(const ChoiceSpace& space, std::vector<Choice> choices);

  std::size_t size() const { return nodes_.front().size; }
  /// The boxes and choices that all queries have looked at: a measure of time that never varies.
  std::int64_t work() const { return work_; }

  std::size_t count(const Region& region) const;
  /// The first choice in `region` that is `wanted`.
  std::optional<Choice> find(const Region& region, const std::function<bool(Choice)>& wanted) const;
  std::optional<Choice> nearest(const Region& region, Choice origin) const;
  void remove(const Region& region);

  /// Each feature counts by its width, and the controls only break ties.
  double distance(Choice from, Choice to) const;

 private:
  struct Node {
    std::uint32_t first = 0;  ///< In `choices_`. Those that a leaf has left come first.
    std::uint32_t size = 0;
    std::uint32_t child = 0;  ///< The first of two; 0 in a leaf.
  };
  /// A bit for each bound of a region that does not hold throughout a box.
  using Open = std::uint64_t;

  struct Nearest {
    Choice origin;
    std::optional<Choice> choice;
    double distance = ir::kInfinity;
  };

  void split(std::size_t node);
  const double* box(std::size_t node) const { return boxes_.data() + 2 * node * weights_.size(); }
  /// Empty if `node` has nothing in `region`.
  std::optional<Open> cut(std::size_t node, const Region& region, Open open) const;
  std::span<const Choice> scan(std::size_t leaf) const;
  bool holds(const Region& region, Open open, Choice choice) const;
  double box_distance(std::size_t node, Choice origin) const;

  std::size_t count(std::size_t node, const Region& region, Open open) const;
  std::optional<Choice> find(std::size_t node, const Region& region, Open open,
                             const std::function<bool(Choice)>& wanted) const;
  void approach(std::size_t node, const Region& region, Open open, Nearest& nearest) const;
  void remove(std::size_t node, const Region& region, Open open);

  const ChoiceSpace& space_;
  std::vector<Choice> choices_;
  std::vector<double> weights_;  ///< Of the axes, in a distance.
  std::vector<Node> nodes_;
  std::vector<double> boxes_;  ///< For each node and axis, the least and the greatest value.
  mutable std::int64_t work_ = 0;
};

}  // namespace forestl::control

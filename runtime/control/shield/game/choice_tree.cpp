#include "runtime/control/shield/game/choice_tree.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace forestl::control {
namespace {

/// Larger trees get larger leaves, since a box takes as much room as many choices.
constexpr std::size_t kLeastLeafSize = 12;
constexpr std::size_t kMostLeaves = 100'000;
constexpr double kControlWeight = 1e-9;

std::uint64_t all_bounds(const Region& region) {
  FORESTL_ASSERT(region.size() < 64);
  return (std::uint64_t{1} << region.size()) - 1;
}

}  // namespace

ChoiceTree::ChoiceTree(const ChoiceSpace& space, std::vector<Choice> choices)
    : space_(space),
      choices_(std::move(choices)),
      nodes_{{0, static_cast<std::uint32_t>(choices_.size())}} {
  for (std::size_t axis = 0; axis < space.axes().size(); ++axis) {
    weights_.push_back((space.axes()[axis].is_control ? kControlWeight : 1) / space.width(axis));
  }
  for (std::size_t node = 0; node < nodes_.size(); ++node) split(node);
}

/// Adds the box of `node`, and halves it along its widest axis.
void ChoiceTree::split(std::size_t node) {
  const Node parent = nodes_[node];
  const auto own = std::span(choices_).subspan(parent.first, parent.size);
  std::size_t widest = 0;
  double most_share = 0;
  for (std::size_t axis = 0; axis < weights_.size(); ++axis) {
    double low = ir::kInfinity;
    double high = -ir::kInfinity;
    for (const Choice choice : own) {
      low = std::min(low, space_.value(choice, axis));
      high = std::max(high, space_.value(choice, axis));
    }
    boxes_.insert(boxes_.end(), {low, high});
    // Nearly every region bounds a control.
    const double share =
        (high - low) / space_.width(axis) * (space_.axes()[axis].is_control ? 4 : 1);
    if (share <= most_share) continue;
    widest = axis;
    most_share = share;
  }
  if (most_share == 0 || own.size() <= std::max(kLeastLeafSize, choices_.size() / kMostLeaves)) {
    return;
  }
  const double low = box(node)[2 * widest];
  const double high = box(node)[2 * widest + 1];
  const double middle = std::min(low + (high - low) / 2, std::nextafter(high, low));
  const auto upper = std::partition(own.begin(), own.end(), [&](Choice choice) {
    return space_.value(choice, widest) <= middle;
  });
  const auto lower_size = static_cast<std::uint32_t>(upper - own.begin());
  FORESTL_ASSERT(lower_size > 0 && lower_size < parent.size);
  nodes_[node].child = static_cast<std::uint32_t>(nodes_.size());
  nodes_.push_back({parent.first, lower_size});
  nodes_.push_back({parent.first + lower_size, parent.size - lower_size});
}

/// Rounding is monotone, so the corners of a box bound the very sums of the choices in it.
std::optional<ChoiceTree::Open> ChoiceTree::cut(std::size_t node, const Region& region,
                                                Open open) const {
  if (nodes_[node].size == 0) return {};
  ++work_;
  const double* corners = box(node);
  for (Open left = open; left != 0; left &= left - 1) {
    const auto number = static_cast<std::size_t>(std::countr_zero(left));
    double least = 0;
    double most = 0;
    for (const auto& [axis, coefficient] : region[number].form.terms) {
      least += coefficient * corners[2 * axis + (coefficient < 0 ? 1 : 0)];
      most += coefficient * corners[2 * axis + (coefficient < 0 ? 0 : 1)];
    }
    if (most <= region[number].threshold) return {};
    if (least > region[number].threshold) open &= ~(Open{1} << number);
  }
  return open;
}

std::span<const Choice> ChoiceTree::scan(std::size_t leaf) const {
  work_ += nodes_[leaf].size;
  return std::span(choices_).subspan(nodes_[leaf].first, nodes_[leaf].size);
}

bool ChoiceTree::holds(const Region& region, Open open, Choice choice) const {
  for (; open != 0; open &= open - 1) {
    const Bound& bound = region[static_cast<std::size_t>(std::countr_zero(open))];
    if (space_.value(choice, bound.form) <= bound.threshold) return false;
  }
  return true;
}

double ChoiceTree::distance(Choice from, Choice to) const {
  double sum = 0;
  for (std::size_t axis = 0; axis < weights_.size(); ++axis) {
    sum += weights_[axis] * std::abs(space_.value(from, axis) - space_.value(to, axis));
  }
  return sum;
}

double ChoiceTree::box_distance(std::size_t node, Choice origin) const {
  const double* corners = box(node);
  double sum = 0;
  for (std::size_t axis = 0; axis < weights_.size(); ++axis) {
    const double value = space_.value(origin, axis);
    sum +=
        weights_[axis] * std::max({0.0, corners[2 * axis] - value, value - corners[2 * axis + 1]});
  }
  return sum;
}

std::size_t ChoiceTree::count(const Region& region) const {
  return count(0, region, all_bounds(region));
}

std::size_t ChoiceTree::count(std::size_t node, const Region& region, Open open) const {
  const std::optional<Open> left = cut(node, region, open);
  if (!left) return 0;
  if (*left == 0) return nodes_[node].size;
  if (const std::size_t child = nodes_[node].child; child != 0) {
    return count(child, region, *left) + count(child + 1, region, *left);
  }
  return static_cast<std::size_t>(std::ranges::count_if(
      scan(node), [&](Choice choice) { return holds(region, *left, choice); }));
}

std::optional<Choice> ChoiceTree::find(const Region& region,
                                       const std::function<bool(Choice)>& wanted) const {
  return find(0, region, all_bounds(region), wanted);
}

std::optional<Choice> ChoiceTree::find(std::size_t node, const Region& region, Open open,
                                       const std::function<bool(Choice)>& wanted) const {
  const std::optional<Open> left = cut(node, region, open);
  if (!left) return {};
  if (const std::size_t child = nodes_[node].child; child != 0) {
    const std::optional<Choice> found = find(child, region, *left, wanted);
    return found ? found : find(child + 1, region, *left, wanted);
  }
  for (const Choice choice : scan(node)) {
    if (holds(region, *left, choice) && wanted(choice)) return choice;
  }
  return {};
}

std::optional<Choice> ChoiceTree::nearest(const Region& region, Choice origin) const {
  Nearest found{origin};
  approach(0, region, all_bounds(region), found);
  return found.choice;
}

void ChoiceTree::approach(std::size_t node, const Region& region, Open open,
                          Nearest& nearest) const {
  const std::optional<Open> left = cut(node, region, open);
  if (!left) return;
  if (const std::size_t child = nodes_[node].child; child != 0) {
    std::array halves{std::pair(box_distance(child, nearest.origin), child),
                      std::pair(box_distance(child + 1, nearest.origin), child + 1)};
    if (halves[1] < halves[0]) std::swap(halves[0], halves[1]);
    for (const auto& [least_distance, half] : halves) {
      if (least_distance < nearest.distance) approach(half, region, *left, nearest);
    }
    return;
  }
  for (const Choice choice : scan(node)) {
    if (!holds(region, *left, choice)) continue;
    const double away = distance(nearest.origin, choice);
    if (away < nearest.distance) nearest = {nearest.origin, choice, away};
  }
}

void ChoiceTree::remove(const Region& region) {
  remove(0, region, all_bounds(region));
}

void ChoiceTree::remove(std::size_t node, const Region& region, Open open) {
  const std::optional<Open> left = cut(node, region, open);
  if (!left) return;
  if (const std::size_t child = nodes_[node].child; child != 0) {
    remove(child, region, *left);
    remove(child + 1, region, *left);
    nodes_[node].size = nodes_[child].size + nodes_[child + 1].size;
    return;
  }
  const auto own = std::span(choices_).subspan(nodes_[node].first, nodes_[node].size);
  nodes_[node].size -= static_cast<std::uint32_t>(std::ranges::remove_if(own, [&](Choice choice) {
                                                    return holds(region, *left, choice);
                                                  }).size());
}

}  // namespace forestl::control

#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <vector>

#include "runtime/control/attack/agent.hpp"

namespace forestl::control {

/// States that an attack has reached, as a tree of the legs that lead to them.
class Archive {
 public:
  struct Node {
    const Node* parent = nullptr;  ///< Null if `leg` starts the trace.
    Leg leg;
    Snapshot snapshot;
    std::int64_t depth = 0;  ///< Steps from the start.

    double state(std::size_t i) const { return std::bit_cast<double>(snapshot[i]); }
  };

  /// It stays where it is.
  const Node& add(const Node* parent, Leg leg, Snapshot snapshot) {
    const std::int64_t depth = depth_of(parent) + leg.steps;
    return nodes_.emplace_back(Node{parent, std::move(leg), std::move(snapshot), depth});
  }

  const std::deque<Node>& nodes() const { return nodes_; }
  bool is_full() const {
    constexpr std::size_t kMostBytes = std::size_t{200} << 20U;
    if (nodes_.empty()) return false;
    return nodes_.size() * (sizeof(Node) + nodes_[0].snapshot.size() * 8) > kMostBytes;
  }

  static std::int64_t depth_of(const Node* node) { return node == nullptr ? 0 : node->depth; }

  static Run run_from(const Node* node, std::vector<Leg> legs) {
    return {std::move(legs), node == nullptr ? nullptr : &node->snapshot};
  }

  /// The run from the start through `node`, and then `steps` along `legs`.
  static Run run_through(const Node* node, const std::vector<Leg>& legs, std::int64_t steps) {
    Run run{{legs.rbegin(), legs.rend()}};
    for (const Node* at = node; at != nullptr; at = at->parent) run.legs.push_back(at->leg);
    std::ranges::reverse(run.legs);
    run.cut(depth_of(node) + steps);
    return run;
  }

 private:
  std::deque<Node> nodes_;
};

}  // namespace forestl::control

#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "compiler/lower/rule_table.hpp"
#include "runtime/control/shield/features.hpp"

namespace forestl::control {

/// A rule names the controls of one group. Those in one of `links` share a group if their
/// combinations are not too many, and so do a few that drive the same states. They have no slots
/// yet.
std::vector<lower::ControlGroup> group_controls(const ir::Graph& graph, const ir::System& system,
                                                std::span<const std::vector<std::size_t>> links);

/// Whether no state or output depends, at any delay, on the controls of two groups.
bool are_independent(const ir::Graph& graph, const ir::System& system,
                     std::span<const lower::ControlGroup> groups);

/// A group, and the features that its rules may read.
struct Site {
  std::size_t group = 0;
  std::vector<std::size_t> features;
};

/// Sites that look alike, such as the crossings of a road: their controls and features correspond,
/// place by place. It goes by numbered names, as in `u[3]` and `h4`, so it is only a guess.
struct Family {
  std::vector<Site> sites;
};

std::vector<Family> find_families(ir::Graph& graph, const ir::System& system,
                                  std::span<const lower::ControlGroup> groups,
                                  std::span<const Feature> features);

}  // namespace forestl::control

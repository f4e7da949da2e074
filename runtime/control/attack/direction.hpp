#pragma once

#include <cstddef>
#include <functional>
#include <vector>

#include "runtime/control/attack/archive.hpp"
#include "runtime/control/attack/runner.hpp"

namespace forestl::control {

/// A function of the states, which an attack tries to make large.
struct Direction {
  std::function<double(const Snapshot&)> height_of;
  std::vector<std::size_t> states;  ///< Those that it reads.
};

/// How far the heights of two nodes lie apart, and never 0. Here and below, `archive` has a node.
double spread(const Direction& direction, const Archive& archive, Random& random);

/// Both ways along each state, or along some if they are many; and a few random sums of states.
std::vector<Direction> some_directions(const Runner& runner, const Archive& archive,
                                       Random& random);

/// One for each comparison of the label that reads states alone: towards the side that the archive
/// has seen less of.
std::vector<Direction> directions_of_label(const Runner& runner, const Archive& archive,
                                           Random& random);

/// For each state, the sign of the way along those directions; 0 if they lead both ways, or
/// neither.
std::vector<int> leanings_of(const Runner& runner, const Archive& archive, Random& random);

}  // namespace forestl::control

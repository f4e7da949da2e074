#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/control/problem.hpp"

namespace forestl::control {

/// A number that a rule may read at the step of a choice, before the choice is made.
struct Feature {
  enum class Kind : std::uint8_t {
    Real,
    Whole,
    Truth,  ///< A formula, as 1 or 0.
  };

  ir::NodeId node{};  ///< A formula if its kind is `Truth`, else a value.
  Kind kind = Kind::Real;
  /// Whether it reads a past that neither the system nor the label remembers. Such a feature can
  /// make a rule shorter, but never a shield freer.
  bool adds_memory = false;
  std::vector<double> domain;  ///< Ascending: the only thresholds that the settings allow, if any.
};

/// The states, the outputs that are known in time, the declared features, what the label compares,
/// and the past that the system and the label remember. Text gives a `Truth` for each value.
std::vector<Feature> features_of(Context& context, const Problem& problem);

}  // namespace forestl::control

#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/control/shield/features.hpp"

namespace forestl::control {

using CauseList = std::vector<ir::NodeId>;

/// A linear form of features is above `threshold`.
struct Inequality {
  struct Term {
    std::size_t feature = 0;
    double coefficient = 1;

    bool operator==(const Term&) const = default;
  };

  std::vector<Term> terms;
  double threshold = 0;
  bool is_strict = false;  ///< Otherwise the threshold itself counts as above.

  bool operator==(const Inequality&) const = default;
};

/// A control has one of its values from number `first` to number `last`. Only a control whose
/// values are ascending numbers may have more than one.
struct ControlRange {
  std::size_t control = 0;
  std::size_t first = 0;
  std::size_t last = 0;

  bool operator==(const ControlRange&) const = default;
};

/// Forbids the controls that lie in all its `ranges`, where all its `conditions` hold.
struct Rule {
  std::vector<ControlRange> ranges;  ///< Never empty, and at most one for each control.
  std::vector<Inequality> conditions;
  /// The coefficient of the first range's control in the first condition. Unless it is 0, the rule
  /// is a bound on that control which moves with the features.
  double slope = 0;
  /// Whether a condition that the same choice was made a step earlier goes into the window of the
  /// guard. That is shorter, but a window also holds at the first step, where the condition fails.
  bool merges_repeats = true;

  /// What `SearchSettings::operators` bounds: the `and`s and windows inside the cause's `prev`.
  std::int64_t operators(const ir::Graph& graph, std::span<const Feature> features,
                         std::span<const ir::Signal> controls) const;
  bool operator==(const Rule&) const = default;
};

/// The cause that makes a controller do what `rule` says. It has the paper's shape where it can.
ir::NodeId cause_of(ir::Graph& graph, const Rule& rule, std::span<const Feature> features,
                    std::span<const ir::Signal> controls);

}  // namespace forestl::control

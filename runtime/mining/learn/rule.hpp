#pragma once

#include <compare>
#include <cstddef>
#include <vector>

#include "runtime/mining/learn/binned_feature.hpp"
#include "runtime/mining/learn/window_grid.hpp"

namespace forestl::mining::learn {

/// An atom under at most one temporal operator.
struct Term {
  std::size_t feature = 0;
  Window window;
  BinnedFeature::Level cut = 0;
  bool reversed = false;

  bool is_temporal() const { return window.far > 0; }
  auto operator<=>(const Term&) const = default;
};

/// A term in its place in a rule.
struct Literal {
  Term term;
  double penalty = 0;           ///< The quality that it must add to be worth having.
  bool is_alternative = false;  ///< Joined to the terms before it by `or`, not by `and`.
};

/// A cause as the beam holds it. With controls, the first literal is the control's own term, and
/// the others make the condition that the paper's shape has under `prev`.
using Rule = std::vector<Literal>;

inline double penalty_of(const Rule& rule) {
  double total = 0;
  for (const Literal& literal : rule) total += literal.penalty;
  return total;
}

}  // namespace forestl::mining::learn

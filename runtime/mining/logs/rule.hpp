#pragma once

#include <compare>
#include <cstddef>
#include <vector>

#include "runtime/mining/logs/ladder.hpp"
#include "runtime/mining/logs/window.hpp"

namespace forestl::mining::logs {

/// An atom under at most one temporal operator.
struct Term {
  std::size_t ladder = 0;
  Window window;
  Ladder::Level rung = 0;
  bool reversed = false;

  bool is_temporal() const { return window.far > 0; }
  auto operator<=>(const Term&) const = default;
};

/// A term in its place in a rule.
struct Link {
  Term term;
  double price = 0;             ///< The merit that it must add to be worth having.
  bool is_alternative = false;  ///< Joined to the terms before it by `or`, not by `and`.
};

/// A cause as the beam holds it. With controls, the first link is the control's own term, and the
/// others make the condition that the paper's shape has under `prev`.
using Rule = std::vector<Link>;

inline double price_of(const Rule& rule) {
  double total = 0;
  for (const Link& link : rule) total += link.price;
  return total;
}

}  // namespace forestl::mining::logs

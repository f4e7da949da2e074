#pragma once

#include <span>
#include <vector>

#include "compiler/lower/tables.hpp"

namespace forestl::lower {

struct PickSource {
  Value bits;
  /// If there are any, a Real for each control stands in for its draw: how far along its best
  /// values the pick lies, from 0 to 1 - 2^-32.
  std::span<const Value> fractions;
};

/// Goes back through `tables`, and gives one of their best combinations, each as likely as the
/// others; or where `takes_any` holds, one of all. Numbered combinations are unranked from one
/// draw. Otherwise each control has a draw of its own.
std::vector<Value> pick_controls(Builder& code, Tables& tables, const Bounded& takes_any,
                                 const PickSource& source);

}  // namespace forestl::lower

#pragma once

#include <vector>

#include "compiler/lower/tables.hpp"

namespace forestl::lower {

/// Goes back through `tables`, and gives one of their best combinations, each as likely as the
/// others; or where `takes_any` holds, one of all. Numbered combinations are unranked from one
/// draw. Otherwise each control has a draw of its own.
std::vector<Value> pick_controls(Builder& code, Tables& tables, const Bounded& takes_any,
                                 Value bits);

}  // namespace forestl::lower

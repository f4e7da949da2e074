#pragma once

#include <cstddef>
#include <span>

#include "compiler/lower/builder.hpp"

/// Finite sets of numbers in code. Evenly spaced ones take arithmetic, whatever their size; any
/// other takes a test for each member.
namespace forestl::lower {

/// `members[index]`, as a Real.
Value member_at(Builder& code, std::span<const double> members, Value index);

Value is_member(Builder& code, std::span<const double> members, Value sample);

/// Throws `Error` if a test for each of `count` values would be too much code.
void check_listed(std::size_t count);

}  // namespace forestl::lower

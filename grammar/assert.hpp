#pragma once

#include <stdexcept>
#include <string>

/// For what must hold whatever the input. It is checked in every build, since a wrong answer is
/// worse than none, and throws `std::logic_error`, since library code never exits.
#define FORESTL_ASSERT(...) \
  ((__VA_ARGS__) ? void() : ::forestl::fail_assertion(#__VA_ARGS__, __FILE_NAME__, __LINE__))

/// Follows a switch that has a case for each value. A `default` would hide a new value from the
/// compiler.
#define FORESTL_UNREACHABLE() ::forestl::fail_assertion("unreachable", __FILE_NAME__, __LINE__)

namespace forestl {

[[noreturn, gnu::cold]] inline void fail_assertion(const char* claim, const char* file, int line) {
  throw std::logic_error(file + (":" + std::to_string(line)) + ": assertion failed: " + claim);
}

}  // namespace forestl

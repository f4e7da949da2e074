#pragma once

#include <cstdint>
#include <string>

#include "compiler/lower/finite_loop.hpp"
#include "grammar/diagnostic.hpp"

namespace forestl::control {

/// The closed loop is not finite, or too large to explore.
class Unverifiable : public Error {
 public:
  explicit Unverifiable(const std::string& reason, const std::string& hint = {});
};

/// What makes a closed loop finite: how many ways chance can go, and a clock in place of `step`.
struct Finiteness {
  std::int64_t measurements = 1;  ///< Of the noise that is drawn before the controls are chosen.
  std::int64_t noises = 1;        ///< Of the rest.
  std::int64_t starts = 1;
  std::int64_t proposals = 1;  ///< Of the policy, in one step.
  lower::Clock clock;
};

/// Throws `Unverifiable`, with the reason, for a loop that is not finite.
Finiteness check_finite(const ir::Graph& graph, const ir::TransitionSystem& loop);

}  // namespace forestl::control

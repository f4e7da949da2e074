#pragma once

#include <cstdint>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "grammar/assert.hpp"

namespace forestl::simulation {

/// What a simulator gives for a reset or a step.
struct Answer {
  std::vector<double> state;  ///< In the order of the system's states.
  bool is_done = false;       ///< This state is the last of its trace.
  bool is_truncated = false;  ///< It is so only because a limit on steps has cut the trace off.
  bool has_odd_done = false;  ///< One that is not `true`, but may have been meant so.
};

/// What a simulator did wrong, as the end of a sentence about it: "answered without `x`".
struct SimulatorFault : std::runtime_error {
  SimulatorFault(const std::string& deed, std::string advice)
      : std::runtime_error(deed), hint(std::move(advice)) {}

  std::string hint;
};

/// A simulator's own words, indented under a message and without control characters.
std::string quoted_lines(std::string_view text);

/// Steps a system that has no equations, one trace at a time. It throws `SimulatorFault`, to which
/// `OutsideSimulator` adds the trace and the step; any other exception passes through as it is.
class Simulator {
 public:
  virtual ~Simulator() = default;

  /// `seed` is below 2^31. `start` has a place for each state, and a value in those that
  /// `System::draws_start_of`.
  virtual Answer reset(std::uint64_t seed, std::span<const double> start) = 0;
  /// `controls` are in the order of the system's.
  virtual Answer step(std::span<const double> controls) = 0;

  /// Only where `can_restart`. `save` appends to `words`, from which any simulator of the same
  /// system can go on.
  virtual void save(std::vector<std::uint64_t>& /*words*/) { FORESTL_UNREACHABLE(); }
  virtual void restore(std::span<const std::uint64_t> /*words*/) { FORESTL_UNREACHABLE(); }
};

}  // namespace forestl::simulation

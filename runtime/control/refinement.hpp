#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/controller.hpp"
#include "runtime/control/assess.hpp"
#include "runtime/control/verify.hpp"
#include "runtime/mining/mine.hpp"

namespace forestl::control {

enum class Method : std::uint8_t { Refine, Synthesize };

/// One row of the paper's tables: what the controller so far came to, and how it was then changed.
struct Round {
  enum class Action : std::uint8_t {
    Add,      ///< Causes of the violations that were left.
    Retreat,  ///< This and the next come only from the checkpoints of release 0.1.0.
    Relax,
    Restart,  ///< The better of the controller and a new attempt, which another may follow.
    Choose,   ///< The same, for the last attempt.
    Stop,
  };

  std::int64_t violations = 0;    ///< From step 1 on.
  std::int64_t steps = 0;         ///< Simulated to count them, over all traces.
  std::optional<double> freedom;  ///< `refine` does not measure it.
  Action action = Action::Add;
  std::vector<mining::Cause> added;
  std::vector<ir::NodeId> removed;
  std::string stopped;  ///< Why, for `Stop`.
};

/// The result of `refine` and of `synthesize`.
struct Refinement {
  Method method = Method::Refine;
  std::vector<Round> rounds;  ///< Never empty. The last one stops, unless the user did.
  std::vector<mining::Cause> causes;
  ir::NodeId formula{};  ///< Their `or`.
  ir::Controller controller;
  std::string stopped;  ///< Why the loop ended, as a phrase.

  // Of `synthesize` alone.
  std::optional<Assessment> assessment;  ///< On seeds that it never trained on.
  std::optional<Verification> verification;
  std::int64_t simulated_steps = 0;
  std::int64_t simulator_steps = 0;  ///< Those of them that an outside simulator took.

  /// V_0, V_1, ...: one for each of `rounds`.
  std::vector<std::int64_t> violations() const;
};

}  // namespace forestl::control

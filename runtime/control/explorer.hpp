#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "compiler/engine/routine.hpp"
#include "runtime/context.hpp"
#include "runtime/control/finite.hpp"
#include "runtime/control/state_set.hpp"
#include "runtime/data/dataset.hpp"

namespace forestl::control {

/// Walks the pairs of system state and monitor state of a finite closed loop. They are numbered in
/// order of arrival, so taking them in turn is a breadth-first search. All methods throw
/// `Unverifiable` for a loop that is not finite, or too large.
class Explorer {
 public:
  struct Transition {
    std::size_t combination;  ///< Of the controls.
    bool violates;
    bool ends;                    ///< The trace, so that there is nothing to `follow`.
    std::span<const double> row;  ///< Of the loop's variables.
  };

  /// Reaches the initial states. `loop` has a controller.
  Explorer(Context& context, ir::TransitionSystem loop, std::int64_t max_states);

  std::uint32_t states() const { return static_cast<std::uint32_t>(parents_.size()); }

  /// Takes each transition out of the state `from`, until one is `wanted`.
  bool find_transition(std::uint32_t from, const std::function<bool(const Transition&)>& wanted);
  /// The number of the state that the transition at hand, out of `from`, leads to.
  std::uint32_t follow(std::uint32_t from);

  /// A shortest run through the state `last`, ending with a transition that violates.
  data::Dataset violating_trace(std::uint32_t last);

 private:
  std::vector<std::uint8_t> possible_controls(std::uint32_t from, std::int64_t measurement);
  void throw_if_faulty(std::int64_t status, std::uint32_t from) const;
  void count_transitions();
  std::vector<std::uint32_t> path_to(std::uint32_t last) const;

  Context& context_;
  const ir::TransitionSystem loop_;
  Finiteness finite_;
  std::int64_t max_states_;
  std::int64_t transitions_ = 0;
  std::vector<double> row_;
  std::vector<std::uint64_t> state_;
  StateSet reached_{0};
  std::vector<std::uint32_t> parents_;
  engine::Routine<std::int64_t(void*, std::int64_t, double*, std::uint8_t*)> rank_;
  engine::Routine<std::int64_t(void*, std::int64_t, double*, std::size_t)> advance_;
};

}  // namespace forestl::control

#pragma once

#include <span>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "compiler/ir/array.hpp"
#include "compiler/ir/graph.hpp"
#include "compiler/ir/signal.hpp"

namespace forestl::ir {

/// What a controller does when every control meets a cause.
enum class Fallback : std::uint8_t { Random, Fewest };

/// Algorithm 2: forbids each control that would make a cause true.
struct Controller {
  struct Guard {
    NodeId cause;
    NodeId forbidden;   ///< The cause, shifted to the step at which a control decides it.
    std::int64_t lead;  ///< By how many steps; 0 for a cause that a control makes true at once.
  };

  std::vector<Signal> inputs;    ///< The other signals that the guards read, in order of first use.
  std::vector<Signal> controls;  ///< All of them, also those that no guard reads.
  std::vector<Guard> guards;
  Fallback fallback = Fallback::Random;
  ArraySizes arrays;  ///< Of the system or dataset, which emitted code keeps whole.

  std::vector<NodeId> causes() const;
  std::vector<NodeId> forbidden() const;
  /// The place of each of `controls`, by its name.
  std::unordered_map<std::string_view, std::size_t> control_numbers() const;
  /// The places of them all.
  std::vector<std::size_t> all_controls() const;

  /// Whether the combinations of controls are within `limits::kControlCombinations`.
  bool is_numbered() const;
  /// They are then numbered like digits: the last control changes fastest. Otherwise this throws
  /// `Error`.
  std::int64_t combinations() const;
  std::vector<double> combination(std::int64_t number) const;
  /// The same for some of the controls. The count stops just past the limit.
  std::int64_t combinations_of(std::span<const std::size_t> some) const;
  std::vector<double> combination_of(std::span<const std::size_t> some, std::int64_t number) const;
  /// What a step adds to a count of allowed combinations when none is forbidden: their number,
  /// or if they have none 1, and the count is a share.
  double full_freedom() const;
};

/// The n-th root of `freedom` for n controls, by which plants of different sizes compare.
double freedom_per_control(double freedom, std::size_t controls);

/// `signals` and `owner` describe the system or dataset. Throws `Error`, with the reason, for a
/// cause that no controller can avoid, if there are no controls, and if too many are linked.
Controller make_controller(Graph& graph, std::span<const NodeId> causes,
                           std::span<const Signal> signals, std::string_view owner,
                           Fallback fallback = Fallback::Random);

}  // namespace forestl::ir

#pragma once

#include <cstdint>
#include <vector>

#include "runtime/control/synthesis/examples.hpp"
#include "runtime/control/synthesis/game.hpp"

namespace forestl::control {

/// A condition on the step at which a control is chosen: `subject` lies in `low..high`.
struct Literal {
  enum class Kind : std::uint8_t {
    Choice,  ///< A control has a value.
    Hold,    ///< The `Choice` that is its subject held at the `low` steps before too.
    Other,
  };

  ir::NodeId formula{};
  ir::NodeId subject{};
  double low = 0;
  double high = 0;
  Kind kind = Kind::Other;
  std::int64_t operators = 0;

  bool implies(const Literal& other) const {
    return subject == other.subject && low >= other.low && high <= other.high;
  }
};

/// What causes may say under the problem's search settings: the choices first, then comparisons of
/// states and of what the label compares, earlier choices, and the label's own windows. Where no
/// `domain` is given, thresholds are round numbers across the values that precede violations,
/// and the borders of the game, where that is `solved`.
std::vector<Literal> make_literals(Context& context, const Problem& problem,
                                   const Examples& examples, const std::optional<Choices>& solved);

}  // namespace forestl::control

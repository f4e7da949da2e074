#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "compiler/ir/system.hpp"
#include "runtime/simulate/fmu/description.hpp"

namespace forestl::fmu {

/// A variable of an FMU, and the signals that stand for its elements. It is read and set whole.
struct Port {
  struct Wire {
    std::size_t element = 0;
    std::size_t signal = 0;  ///< Its position among the system's states, or among its controls.
  };

  const Variable* variable = nullptr;
  std::vector<Wire> wires;
};

/// How a system's signals meet the variables of its FMU.
struct Ports {
  std::vector<Port> states;
  std::vector<Port> start_values;  ///< Of the states that have an initial value.
  std::vector<Port> controls;
};

/// Matches by name, and points into `description`. Throws `Error` for a signal that has no
/// variable, or one of another type or kind. Messages call the FMU `name`.
Ports connect(const ir::System& system, const Description& description, const std::string& name);

}  // namespace forestl::fmu

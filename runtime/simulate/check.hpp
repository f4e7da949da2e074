#pragma once

#include <cstdint>
#include <string>

#include "compiler/ir/transition.hpp"
#include "grammar/diagnostic.hpp"
#include "runtime/simulate/simulate.hpp"

namespace forestl::simulation {

/// Throws `Error` unless the sizes are sensible, and the policy fits the system.
void check_experiment(ir::Graph& graph, const Experiment& experiment);

struct OutOfRange : Error {
  using Error::Error;
};

/// The warning for a distribution that is drawn for `name` with arguments out of their range.
Diagnostic invalid_draw(const std::string& name, const ir::Distribution& distribution,
                        std::int64_t trace, std::int64_t step);

/// The error for a state, a policy's control or a `fault_of_check` with the invalid `value`.
OutOfRange out_of_range(const ir::TransitionSystem& loop, std::size_t variable, double value,
                        std::int64_t trace, std::int64_t step);

}  // namespace forestl::simulation

#pragma once

#include <span>
#include <vector>

#include "compiler/sema/budget.hpp"
#include "compiler/sema/terms.hpp"

namespace forestl::sema {

/// `der state = rate`.
struct Derivative {
  ir::NodeId state;
  ir::NodeId rate;
};

/// The value of each state after `seconds`, by the classical Runge-Kutta method in `substeps` equal
/// parts. All else that the rates read is held meanwhile, and so is whatever reads the past, which
/// has a value only at whole steps. Throws `Error` past `limits::kIntegratedParts`.
std::vector<ir::NodeId> integrate(Terms& terms, Budget& budget,
                                  std::span<const Derivative> derivatives, double seconds,
                                  std::int64_t substeps);

}  // namespace forestl::sema
